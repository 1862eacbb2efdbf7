import { LochanError } from '../base/error/lochan-error.js';
import { nextSchema } from '../schema/next-schema.js';
import { checkOptions } from '../schema/options/check-options.js';
import { refuseUnsupportedOptions } from '../schema/options/unsupported-options.js';
import type { SchemaChange } from '../schema/schema-change.js';
import { currentEpoch } from './locking/settled-view.js';
import { withCommitLease } from './locking/table-lock.js';
import type { Table } from './table.js';
import { MAIN_BRANCH } from './table-paths.js';

export interface AlteredTable {
  readonly table: Table;
  readonly notices: readonly string[];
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

/** Applies all the changes as one new schema of the table's branch, on top of whichever schema is the latest. */
export async function alterTable(opened: Table, changes: readonly SchemaChange[]): Promise<AlteredTable> {
  const set = Object.fromEntries(
    changes.flatMap((change) => (change.kind === 'set-option' ? [[change.key, change.value]] : [])),
  );
  const notices = checkOptions(set);
  refuseUnsupportedOptions(set, 'write', opened.displayName);
  const { catalog, name } = opened.location;
  for (;;) {
    const current = await opened.openBranch(opened.branch);
    const schema = nextSchema(current.schema, changes, (await current.snapshots.latest()) !== undefined);
    const table = current.withSchema(schema);
    if ('scan.fallback-branch' in set) await checkFallbackBranch(table);
    const publish = async () =>
      (await currentEpoch(current.location)) === current.settled.epoch &&
      current.withLock(() => current.schemas.create(schema));
    if (!(await withCommitLease(current.location, publish))) continue;
    if (table.branch === MAIN_BRANCH) await catalog.schemaChanged?.(name, schema);
    return { table, notices };
  }
}
