import {
  ALWAYS,
  BIGINT,
  canonicalKey,
  type Field,
  LochanError,
  type Predicate,
  STRING,
  type Table,
  type TableOptions,
} from '@lochan/core/internal';
import { readSql, rowIdentityNames } from '@lochan/engine-duckdb/internal';
import { type Fragment, nameToken, sql, type WriteTarget } from '@lochan/sql/internal';
import { checkExactCase } from '../../planner/exact-case.js';
import { writtenName } from '../../planner/hidden-rows.js';
import { resolveLakeOrNative, temporaryNameOf } from '../../planner/native-table.js';
import { overridesOf, VERSION_OPTIONS, withOverrides } from '../../planner/overrides.js';
import { TARGET_OFFSET, withErrorPosition } from '../../planner/planner.js';
import type { LakeSource } from '../../planner/source.js';
import { addressOf, openBranchOf } from '../../planner/table-name.js';
import type { GroupWrite } from '../../session/group-write.js';
import { assertMayWrite, notifyOnce, type StatementContext } from '../../session/state.js';

/** The lake table that a statement writes to. */
export interface Target {
  /** The table, under the options that its files are written with. */
  readonly table: Table;
  /** Those options, and the ones that steer only this statement. */
  readonly options: TableOptions;
  /** Its name in a composed query's FROM clause, with its alias. */
  readonly relation: Fragment;
  readonly alias: Fragment;
}

const STATEMENT_OPTIONS = [
  'branch',
  'case-sensitive',
  'dynamic-partition-overwrite',
  'write.merge-schema',
  'write.merge-schema.explicit-cast',
  'sink.update-columns',
  'sink.skip-check-update-columns',
];

async function lakeTarget(context: StatementContext, { name, alias, options: hints }: WriteTarget): Promise<Target> {
  const address = addressOf(context.session, name);
  const overrides = overridesOf(context, hints, true, address);
  const opened = await openBranchOf(context, address, 'write', overrides);
  if (address.systemTable)
    throw new LochanError(
      'read_only',
      `${opened.displayName}$${address.systemTable} is a system table, which cannot be written.`,
    );
  if (context.mode === 'execute') assertMayWrite(context.session);
  const version = VERSION_OPTIONS.find((key) => key in overrides);
  if (version)
    throw new LochanError(
      'invalid_option',
      `A write goes to the latest version of a table, so it cannot take ${version}.`,
    );
  if (Object.keys(hints).some((key) => canonicalKey(key) === 'scan.partitions'))
    throw new LochanError('invalid_option', 'A write cannot take scan.partitions. Choose its partitions with WHERE.');
  const pinning = VERSION_OPTIONS.find((key) => key in overridesOf(context, {}, false, address));
  if (pinning && writtenName(context.statement))
    notifyOnce(
      context,
      `This session reads ${opened.displayName} at its setting ${pinning}, so it will not see this write.`,
    );
  const hinted = withOverrides(opened, overrides);
  const table = withOverrides(
    opened,
    Object.fromEntries(Object.entries(overrides).filter(([key]) => !STATEMENT_OPTIONS.includes(key))),
  );
  checkExactCase(context, hinted);
  const shortName = nameToken(name.parts.at(-1)?.split('.').at(-1) || opened.name.table);
  const qualified = sql`${nameToken(opened.name.database, TARGET_OFFSET)}.${shortName}`;
  const aliasName = [alias === undefined ? shortName : nameToken(alias)];
  return {
    table,
    options: hinted.options,
    relation: alias === undefined ? qualified : sql`${qualified} AS ${aliasName}`,
    alias: aliasName,
  };
}

/** Opens the lake table that a statement writes to. Undefined for a DuckDB table, such as a temporary one. */
export async function findTarget(context: StatementContext, target: WriteTarget): Promise<Target | undefined> {
  const { session } = context;
  const find = async () => {
    if (session.views.has(temporaryNameOf(target.name) ?? '')) {
      throw new LochanError(
        'not_supported',
        `${target.name.parts.join('.')} is a view, which cannot be written. Write to its table.`,
      );
    }
    return resolveLakeOrNative(session, target.name, () => lakeTarget(context, target));
  };
  const found = await withErrorPosition(context, target.name.offset, find());
  return 'lake' in found ? found.lake : undefined;
}

/** Refuses a write that would bypass the table's log. `what` starts the error's sentence. */
export function refuseIfLogged({ options, displayName }: Table, what: string): void {
  if (!options.get('arctic.emit.mode').log) return;
  throw new LochanError(
    'not_supported',
    `${what} cannot write to the log of ${displayName}. To change the files alone, SET spark.paimon.arctic.emit.mode = file.`,
  );
}

function rowIdentity(table: Table): Field[] {
  const { file, position } = rowIdentityNames(table);
  return [
    { id: -1, name: file, type: STRING },
    { id: -2, name: position, type: BIGINT },
  ];
}

/** The statement's group write, unless it may change the table's columns as it goes. */
export function groupOf({ group, mode }: StatementContext, { options }: Target): GroupWrite | undefined {
  return mode === 'execute' && !options.get('write.merge-schema') ? group : undefined;
}

/**
 * The target's rows as a source, with the file and position that identify each row to the engine. Only rows that pass
 * `wanted` matter. `filters` gets, for each read, a predicate that passes all the rows that matter to it.
 */
export async function rowsToChange(
  context: StatementContext,
  target: Target,
  wanted: Predicate,
): Promise<LakeSource & { readonly filters: readonly Predicate[] }> {
  const { table } = target;
  const view = await context.openTables.view(table);
  const { fields } = view.table.schema;
  const filters: Predicate[] = [];
  let last: { predicate: Predicate; sql: string | undefined } | undefined;
  return {
    filters,
    label: table.displayName,
    fields: [...fields, ...rowIdentity(view.table)],
    prunable: fields,
    async read(pushed) {
      // What is wanted covers every read of the statement, which can then share its rows.
      const predicate = wanted === ALWAYS ? (pushed ?? ALWAYS) : wanted;
      filters.push(predicate);
      if (last?.predicate !== predicate)
        last = { predicate, sql: await groupOf(context, target)?.rowsToChange(table, predicate, context.signal) };
      return last.sql === undefined ? readSql(view, { predicate, forChange: true }) : { sql: last.sql };
    },
  };
}

/** References to the target's file and position columns, which `rowsToChange` adds. */
export function rowIdentityColumns({ alias, table }: Target): Fragment[] {
  return rowIdentity(table).map(({ name }) => sql`${alias}.${nameToken(name)}`);
}

/** The column reference `alias.column`. */
export function columnOf(alias: Fragment, { name }: Field): Fragment {
  return sql`${alias}.${nameToken(name)}`;
}
