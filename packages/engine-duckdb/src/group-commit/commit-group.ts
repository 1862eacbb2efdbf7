// A group's commit equals its statements run one after another: first the changes in their order, then the inserts.
// Inserts read nothing, so they can come last. A change was evaluated before the earlier ones were applied, so it stays
// in the group only if it read no row that they write. Of two `UPDATE t SET n = n + 1 WHERE k = 7`, the second is left
// out, and runs again after the commit.
import { groupBy, hasCode, LochanError, required } from '@lochan/core/internal';
import { type HeldRow, heldRowsSql } from '../write/held-rows.js';
import { PendingWrite } from '../write/pending-write.js';
import { mayPass } from '../write/read-set.js';
import { CHANGE_COLUMNS } from '../write/row-changes.js';
import type { HeldWrite, WriteSite } from './held-write.js';

/** Nothing of the statement was committed, through no known fault of its own. It must run again. */
export class LeftOutOfGroup extends LochanError {
  /** `wasOvertaken`: the group as a whole lost to another writer, so its statements may well try together again. */
  constructor(readonly wasOvertaken = false) {
    super('conflict', 'The statement could not be committed with others. Nothing was committed; run it again.');
  }
}

export interface GroupMember {
  readonly write: HeldWrite;
  resolve(notices: readonly string[]): void;
  reject(error: unknown): void;
}

/** Equal for statements that see the same state of the same table in the same way. */
export function siteKey({ head: { table, snapshot }, settings }: WriteSite): string {
  const { branchRoot, schema, overrides } = table;
  return JSON.stringify([branchRoot, schema.id, schema.timeMillis, snapshot?.deltaManifestList, overrides, settings]);
}

/** The members whose reads are not outdated by the changes of earlier ones. */
function independentOf(members: readonly GroupMember[]): GroupMember[] {
  const written: HeldRow[] = [];
  // Without a key, a changed row may no longer pass what it passed, so it is known by its file and position too.
  const replaced = new Set<string>();
  return members.filter(({ write }) => {
    if (write.kind !== 'changes') return true;
    const { table } = write.head;
    const places = table.shape.isKeyed ? [] : write.rows.map((row) => row.slice(-2).join());
    if (written.some((row) => mayPass(table, write.readSet, row)) || places.some((place) => replaced.has(place)))
      return false;
    written.push(...write.rows);
    for (const place of places) replaced.add(place);
    return true;
  });
}

/** Commits on the connection of the first write, which is idle: its statement waits for this. */
async function commitAsOne(writes: readonly HeldWrite[]): Promise<readonly string[]> {
  const { maintenance, connection, head } = required(writes[0]);
  const { table } = head;
  const pending = new PendingWrite(maintenance, connection, head);
  const changes = writes.filter((write) => write.kind === 'changes');
  const inserts = writes.filter((write) => write.kind === 'inserts');
  const constants = writes.filter((write) => write.kind === 'constants');
  const sizesOf = (some: readonly HeldWrite[]) => ({ statementSizes: some.map(({ rows }) => rows.length) });
  try {
    if (changes.length > 0) {
      const rows = changes.flatMap((write) => write.rows);
      const sql = heldRowsSql(table, rows, CHANGE_COLUMNS);
      await pending.change({ sql, isChecked: true }, { kind: 'or', operands: changes.map(({ readSet }) => readSet) });
    }
    if (inserts.length > 0) {
      const rows = inserts.flatMap((write) => write.rows);
      await pending.insert({ sql: heldRowsSql(table, rows), rowCount: rows.length, isChecked: true }, sizesOf(inserts));
    }
    if (constants.length > 0) {
      const rows = constants.flatMap((write) => write.rows);
      await pending.insert(
        { sql: `VALUES ${rows.join(', ')}`, rowCount: rows.length, isCast: true },
        sizesOf(constants),
      );
    }
  } catch (error) {
    await pending.abort();
    throw error;
  }
  return (await pending.commit()).notices;
}

/** Commits the members' writes, as one snapshot where their sites are alike, and answers each. It never fails. */
export async function commitGroup(members: readonly GroupMember[]): Promise<void> {
  for (const alike of groupBy(members, ({ write }) => siteKey(write)).values()) {
    const included = independentOf(alike);
    for (const member of alike) if (!included.includes(member)) member.reject(new LeftOutOfGroup());
    try {
      const notices = await commitAsOne(included.map(({ write }) => write));
      for (const { resolve } of included) resolve(notices);
    } catch (error) {
      const failure = hasCode(error, 'commit_unknown') ? error : new LeftOutOfGroup(hasCode(error, 'conflict'));
      for (const { reject } of included) reject(failure);
    }
  }
}
