import { LochanError } from '../base/error/lochan-error.js';
import { nextSchema } from '../schema/next-schema.js';
import { checkOptions } from '../schema/options/check-options.js';
import { refuseUnsupportedOptions } from '../schema/options/unsupported-options.js';
import { changedMergeRule, retypedFields } from '../schema/reread-changes.js';
import type { SchemaChange } from '../schema/schema-change.js';
import { currentEpoch } from './locking/settled-view.js';
import { withCommitLease } from './locking/table-lock.js';
import { withExclusiveLock } from './maintenance-lock.js';
import type { Table } from './table.js';
import { MAIN_BRANCH } from './table-paths.js';
import { latestViewOf, type TableView } from './table-view.js';

export interface AlteredTable {
  readonly table: Table;
  readonly notices: readonly string[];
}

/** Sees to it that stored rows read the same under the schema of `next`, whose types or merge options differ. */
export interface StoredRowsGuard {
  /** Fails if they cannot. Gives a notice if it had to compact. */
  prepare(view: TableView, next: Table): Promise<string | undefined>;
  isPrepared(view: TableView, next: Table): Promise<boolean>;
  /** Runs once the schema is published. Gives a notice if it rewrote files. */
  finish?(before: Table, altered: Table): Promise<string | undefined>;
}

async function checkFallbackBranch(table: Table): Promise<void> {
  const branch = table.options.get('scan.fallback-branch');
  if (branch && (await table.openBranch(branch)).branch === table.branch) {
    throw new LochanError(
      'invalid_option',
      'scan.fallback-branch must name another branch than the one that it is set on.',
    );
  }
}

/** How often a change compacts the table before it gives way to writers that keep adding rows. */
const MAX_COMPACTIONS = 5;

/** Publishes a schema under which any file reads as before. False if another change came first. */
function publish(current: Table, next: Table): Promise<boolean> {
  return withCommitLease(
    current.location,
    async () =>
      (await currentEpoch(current.location)) === current.settled.epoch &&
      current.withLock(() => current.schemas.create(next.schema)),
  );
}

/** Publishes a schema while no commit runs, if `fits` accepts the latest snapshot. */
function publishIf(current: Table, next: Table, fits: (view: TableView) => Promise<boolean>): Promise<boolean> {
  return withExclusiveLock(
    current,
    async (locked) =>
      locked.settled.epoch === current.settled.epoch &&
      locked.schema.id === current.schema.id &&
      (await fits(await latestViewOf(locked))) &&
      locked.schemas.create(next.schema),
  );
}

/**
 * Applies all the changes as one new schema of the table's branch, on top of whichever schema is the latest. Stored
 * rows read the same afterwards, or the changes are refused. Changing types or merge options needs a guard.
 */
export async function alterTable(
  opened: Table,
  changes: readonly SchemaChange[],
  guard?: StoredRowsGuard,
): Promise<AlteredTable> {
  const set = Object.fromEntries(
    changes.flatMap((change) => (change.kind === 'set-option' ? [[change.key, change.value]] : [])),
  );
  const notices = checkOptions(set);
  refuseUnsupportedOptions(set, 'write', opened.displayName);
  const { catalog, name } = opened.location;
  for (const compactions: string[] = []; compactions.length < MAX_COMPACTIONS; ) {
    const current = await opened.openBranch(opened.branch);
    const view = await latestViewOf(current);
    const schema = nextSchema(current.schema, changes, view.snapshot !== undefined);
    const table = current.withSchema(schema);
    if ('scan.fallback-branch' in set) await checkFallbackBranch(table);
    let isPublished: boolean;
    if (!view.snapshot) isPublished = await publishIf(current, table, async ({ snapshot }) => !snapshot);
    else if (retypedFields(current.schema, schema).length > 0 || changedMergeRule(current.schema, schema)) {
      if (!guard) {
        throw new LochanError(
          'invalid_definition',
          `The change would alter how the stored rows of ${current.displayName} read. Make it with ALTER TABLE first.`,
        );
      }
      const compaction = await guard.prepare(view, table);
      if (compaction) compactions.push(compaction);
      isPublished = await publishIf(current, table, (latest) => guard.isPrepared(latest, table));
    } else isPublished = await publish(current, table);
    if (!isPublished) continue;
    if (table.branch === MAIN_BRANCH) await catalog.schemaChanged?.(name, schema);
    const rewrite = await guard?.finish?.(current, table);
    return { table, notices: [...notices, ...new Set(compactions), ...(rewrite ? [rewrite] : [])] };
  }
  throw new LochanError(
    'wrong_state',
    `This change needs ${opened.displayName} compacted, and other writers keep adding rows. Pause them, and try again.`,
  );
}
