import { cancelledError, groupBy, type Predicate, planScan, required, takesFastPath } from '@lochan/core/internal';
import { Workspace } from '../connection/workspace.js';
import { predicateSql } from '../read/predicate-sql.js';
import { identifiedRowsSql, rowsToChangeSql } from '../read/read-sql.js';
import { canHoldRows, fetchRows, type HeldRow, heldRowsSql, MAX_HELD_ROWS } from '../write/held-rows.js';
import { mayPass, readSetOf } from '../write/read-set.js';
import { IDENTITY_COLUMNS } from '../write/row-changes.js';
import { siteKey } from './commit-group.js';
import { isLookup, type WriteSite } from './held-write.js';

const MAX_SHARED_ROWS = 4 * MAX_HELD_ROWS;

interface Lookup {
  readonly site: WriteSite;
  readonly readSet: Predicate;
  resolve(rows: readonly HeldRow[] | undefined): void;
}

/** The rows that pass any of the look-ups, read on the connection of the first. Undefined if they are many. */
async function readTogether(lookups: readonly Lookup[]): Promise<HeldRow[] | undefined> {
  const { head, connection } = required(lookups[0]).site;
  const predicate: Predicate = { kind: 'or', operands: lookups.map(({ readSet }) => readSet) };
  const stored = await identifiedRowsSql(await planScan(head, { predicate, levels: 'all' }));
  const sql = `FROM (${stored}) WHERE ${predicateSql(head.table, predicate)} LIMIT ${MAX_SHARED_ROWS + 1}`;
  const rows = await fetchRows(new Workspace(connection), head.table, sql, IDENTITY_COLUMNS);
  return rows && rows.length <= MAX_SHARED_ROWS ? rows : undefined;
}

/** Reads with one query the rows that the statements of a round look up: opening the files is most of a look-up's cost. */
export class SharedReads {
  #waiting: Lookup[] = [];
  readonly #running = new Set<Lookup>();

  /**
   * Like `readSql` with `forChange`, as a list of constants. Undefined if the statement must read for itself, which it
   * must also after any failure here, since that may be another's cancel.
   */
  async rowsToChange(site: WriteSite, predicate: Predicate, signal?: AbortSignal): Promise<string | undefined> {
    const { table } = site.head;
    const readSet = readSetOf(table, predicate);
    if (!canHoldRows(table) || !isLookup(table, readSet) || !takesFastPath('shared-reads')) return undefined;
    let cancel = () => {};
    const rows = await new Promise<readonly HeldRow[] | undefined>((resolve) => {
      const lookup = { site, readSet, resolve };
      if (this.#waiting.push(lookup) === 1) setImmediate(() => this.#read());
      // The query runs on the connection of one of the statements, and that one must see it end.
      cancel = () => void (this.#running.has(lookup) || this.#withdraw(lookup));
      signal?.addEventListener('abort', cancel);
    });
    signal?.removeEventListener('abort', cancel);
    if (signal?.aborted) throw cancelledError(signal);
    return rows && rowsToChangeSql(table, heldRowsSql(table, rows, IDENTITY_COLUMNS));
  }

  #withdraw(lookup: Lookup): void {
    this.#waiting = this.#waiting.filter((other) => other !== lookup);
    lookup.resolve(undefined);
  }

  #read(): void {
    for (const lookups of groupBy(this.#waiting.splice(0), ({ site }) => siteKey(site)).values()) {
      const answer = (rows: readonly HeldRow[] | undefined) => {
        for (const { site, readSet, resolve } of lookups)
          resolve(rows?.filter((row) => mayPass(site.head.table, readSet, row)));
      };
      this.#running.add(required(lookups[0]));
      readTogether(lookups).then(answer, () => answer(undefined));
    }
  }
}
