// The later runs of a history: the same statements in another manner must have the same outcomes.
import { withFastPaths } from '../../support/fast-paths.js';
import type { Parts, Random } from '../history/random.js';
import { type Change, listSql, type RowList } from '../history/step.js';
import type { Event } from './against-model.js';
import type { RouteName, TextRow } from './routes.js';
import type { Script } from './script.js';

export interface Manner {
  readonly writer: Exclude<RouteName, 'attach'>;
  readonly reader: RouteName;
  /** Compacts after about half of the writes. */
  readonly compacts: boolean;
  /** Sends each list of rows in smaller batches, and as parameters where it can. */
  readonly rebatches: boolean;
  /** Puts each run of writes in one transaction. */
  readonly inTransactions: boolean;
  readonly fastPaths: 'as usual' | 'on' | 'off' | 'mixed';
}

/** `label` names the replay, and `fastPaths` is how it forces them. */
export function randomManner(
  random: Random,
  parts: Parts,
  label: string,
  isPortable: boolean,
  fastPaths: Manner['fastPaths'],
): Manner {
  const has = (trait: string, chance: number) => random.fork(trait).chance(chance) && parts.keeps(`${label} ${trait}`);
  const writer = isPortable && has('over the wire', 0.7) ? 'wire' : 'session';
  return {
    writer,
    reader: has('attached', 0.2) ? 'attach' : writer,
    compacts: has('compacts', 0.4),
    rebatches: has('rebatches', writer === 'wire' ? 0.8 : 0.4),
    inTransactions: has('in transactions', 0.5),
    fastPaths: has('fast paths', 1) ? fastPaths : 'as usual',
  };
}

/** A literal as a parameter's text, or undefined if it is an expression, or a number that text would round otherwise. */
function parameterText(literal: string): string | null | undefined {
  if (literal === 'NULL') return null;
  return /^'((?:[^']|'')*)'$/.exec(literal)?.[1].replaceAll("''", "'");
}

/** Sends the rows in other batches, and gives the sum of the counts. */
async function sendRebatched(script: Script, random: Random, writer: Manner['writer'], list: RowList): Promise<number> {
  // Over the wire histories are portable, and there a whole number or a boolean is its own text.
  const textOf = (cell: string) =>
    writer === 'wire' && /^(-?\d+|true|false)$/.test(cell) ? cell : parameterText(cell);
  const asParameters = async (rows: RowList['rows'], texts: TextRow[]) =>
    script.run(writer, listSql({ ...list, rows }), texts);
  const texts = list.rows.map((row) => row.map(textOf));
  if (writer === 'wire' && texts.flat().every((text) => text !== undefined))
    return (await asParameters([list.rows[0].map((_, at) => `$${at + 1}`)], texts as TextRow[])).rowCount ?? 0;
  let rowCount = 0;
  for (let start = 0; start < list.rows.length; ) {
    const rows = list.rows.slice(start, start + 1 + random.below(Math.ceil(list.rows.length / 2)));
    start += rows.length;
    const bound: (string | null)[] = [];
    const marked = rows.map((row) =>
      row.map((cell) => (parameterText(cell) === undefined ? cell : `$${bound.push(parameterText(cell) ?? null)}`)),
    );
    const answer = await (bound.length > 0 && random.chance(0.5)
      ? asParameters(marked, [bound])
      : script.run(writer, listSql({ ...list, rows })));
    rowCount += answer.rowCount ?? 0;
  }
  return rowCount;
}

class Replay {
  #isInTransaction = false;

  constructor(
    private readonly script: Script,
    private readonly manner: Manner,
    private readonly random: Random,
  ) {}

  /** False if it ended early, at a change that Lochan was free to refuse and that went the other way. */
  async run(events: readonly Event[]): Promise<boolean> {
    const { script, manner } = this;
    for (const [index, event] of events.entries()) {
      if ('change' in event) {
        if (!(await this.#change(event.change, event.isRefused, event.rowCount))) return false;
        continue;
      }
      const { read, rows } = event;
      const isLast = index === events.length - 1;
      if (isLast) await this.#commit();
      // A read makes a transaction write what it has gathered, so most are left out.
      if (this.#isInTransaction && this.random.fork(rows.join()).chance(0.6)) continue;
      await script.checkRead(this.#isInTransaction ? manner.writer : manner.reader, read, rows);
      if (isLast && manner.writer === 'wire') await script.checkRead('session', read, rows);
    }
    return true;
  }

  async #change(change: Change, isRefused: boolean, rowCount: number | undefined): Promise<boolean> {
    const { script, manner } = this;
    const random = this.random.fork(change.sql);
    const joins = manner.inTransactions && change.kind === 'write' && !isRefused;
    if (!joins) await this.#commit();
    else if (!this.#isInTransaction) await script.run(manner.writer, 'BEGIN');
    this.#isInTransaction = joins;
    if (isRefused || (change.kind === 'alter' && change.mayRefuse)) {
      const answer = await script.attempt(manner.writer, change.sql);
      // Rows that a compaction would drop can be the reason to refuse an ALTER.
      if (answer instanceof Error === isRefused || change.kind === 'alter')
        return answer instanceof Error === isRefused;
      throw script.fault('not refused', 'it was refused when each statement was its own commit');
    }
    const { list } = change;
    const counted =
      list && manner.rebatches
        ? await sendRebatched(script, random, manner.writer, list)
        : (await script.run(manner.writer, change.sql)).rowCount;
    script.checkCount(counted, rowCount);
    if (!joins) await this.#afterCommit(random);
    return true;
  }

  async #commit(): Promise<void> {
    if (!this.#isInTransaction) return;
    this.#isInTransaction = false;
    await this.script.run(this.manner.writer, 'COMMIT');
    await this.#afterCommit(this.random);
  }

  async #afterCommit(random: Random): Promise<void> {
    await this.script.revealWrites();
    if (!this.manner.compacts || !random.chance(0.5)) return;
    await this.script.run(
      'session',
      `CALL sys.compact('default.t', compact_strategy => '${random.pick(['full', 'minor'])}')`,
    );
  }
}

/** Repeats the events on a new table. `onFastPath` hears of each fast path that is forced. Throws a Fault. */
export function replay(
  script: Script,
  events: readonly Event[],
  manner: Manner,
  random: Random,
  onFastPath: (name: string, isOn: boolean) => void,
): Promise<boolean> {
  const { fastPaths } = manner;
  const forced = new Map<string, boolean>();
  const choose = (name: string) => {
    if (fastPaths === 'as usual') return undefined;
    if (!forced.has(name)) {
      const isOn = fastPaths === 'mixed' ? random.fork(name).chance(0.6) : fastPaths === 'on';
      forced.set(name, isOn);
      onFastPath(name, isOn);
      script.force(name, isOn);
    }
    return forced.get(name);
  };
  return withFastPaths(choose, () => new Replay(script, manner, random).run(events));
}
