import { DuckDBDecimalValue, type DuckDBValue } from '@duckdb/node-api';
import {
  type Field,
  LochanError,
  notNull,
  optionWarnings,
  pinView,
  readSystemTable,
  STRING,
  scannedPartitions,
  systemTableFields,
  type Table,
  type TableVersion,
  type TableView,
  versionInOptions,
  withScannedPartitions,
} from '@lochan/core/internal';
import { datumsSql, hasFewPlainFiles, incrementalSql, type ReadCaches, readSql } from '@lochan/engine-duckdb/internal';
import { type Fragment, generated, sql, stringToken, type TableReference, type TimeTravel } from '@lochan/sql/internal';
import type { Namespace } from '../session/catalogs.js';
import { interruptible } from '../session/interrupt.js';
import { notifyOnce, type StatementContext } from '../session/state.js';
import { checkExactCase } from './exact-case.js';
import { withRowsHiddenFromReads } from './hidden-rows.js';
import { incrementalRange, omissionNotices } from './incremental-range.js';
import { overridesOf, VERSION_OPTIONS, withCanonicalKeys, withOverrides } from './overrides.js';
import type { LakeSource } from './source.js';
import { isStreamed, streamSource } from './stream-source.js';
import { addressOf, openBranchOf } from './table-name.js';

export type Constant = DuckDBValue;
export type Evaluate = (expressions: readonly Fragment[]) => Promise<(Constant | undefined)[]>;

export interface SourceRequest {
  readonly context: StatementContext;
  readonly evaluate: Evaluate;
  readonly namespace: Namespace;
}

export const ROW_KIND: Field = { id: -1, name: 'rowkind', type: notNull(STRING) };

/** A number is Unix seconds; anything else is a time, in the session's zone unless it has an offset. */
async function millisOf(evaluate: Evaluate, moment: Fragment): Promise<number | undefined> {
  const [value] = await evaluate([moment]);
  if (value === undefined) return undefined;
  if (typeof value === 'number' || typeof value === 'bigint' || value instanceof DuckDBDecimalValue)
    return Math.floor(Number(String(value)) * 1000);
  const time = typeof value === 'string' ? [stringToken(value, moment[0]?.offset)] : moment;
  const [millis] = await evaluate([sql`epoch_ms(CAST((${time}) AS ${generated('TIMESTAMPTZ')}))`]);
  if (millis === null) throw new LochanError('invalid_argument', 'TIMESTAMP AS OF needs a time, not NULL.');
  return Number(millis);
}

async function versionOf(evaluate: Evaluate, { kind, value }: TimeTravel): Promise<TableVersion | undefined> {
  if (kind === 'timestamp') {
    const millis = await millisOf(evaluate, value);
    return millis === undefined ? undefined : { kind: 'time', millis };
  }
  const [version] = await evaluate([value]);
  return version === undefined ? undefined : { kind: 'version', text: String(version) };
}

function rowSource(context: StatementContext, view: TableView, variant: string | undefined): LakeSource {
  const { fields } = view.table.schema;
  const rowKinds = variant === 'audit_log';
  const { engine } = context.session;
  const caches: ReadCaches = {
    ...engine.readCaches,
    withWorkspace: (action) =>
      engine.withWorkspace((workspace) => interruptible(workspace.connection, context.signal, () => action(workspace))),
  };
  const hasFiles = view.snapshot || view.pending || view.fallback;
  return {
    label: view.table.displayName,
    fields: rowKinds ? [ROW_KIND, ...fields] : fields,
    extent: variant === 'ro' ? 'compacted' : view.pending && !view.partitions ? 'whole' : undefined,
    // A filter on `rowkind` means the kind, even if the table has a column of that name.
    prunable: hasFiles ? fields.filter(({ name }) => !rowKinds || name.toLowerCase() !== ROW_KIND.name) : [],
    key: view.table.shape.isKeyed ? view.table.shape.primaryKeyFields : undefined,
    hasFewFiles: () => hasFewPlainFiles(view),
    read: (predicate, demand, columnsRead) =>
      readSql(view, {
        predicate,
        demand,
        columnsRead,
        rowKinds,
        caches,
        ...(variant === 'ro' && { levels: 'top' }),
      }),
  };
}

/** A system table as a source. It shows only committed state, even inside a transaction. */
function systemSource(table: Table, name: string, version: TableVersion): LakeSource {
  const fields = systemTableFields(name);
  const read = async () => ({ sql: datumsSql(fields, (await readSystemTable(table, name, version)).rows) });
  return { label: `${table.displayName}$${name}`, fields, prunable: [], read };
}

/** The rows that a table's name, with its hints and time travel, stands for. */
export async function tableSource(
  { context, evaluate, namespace }: SourceRequest,
  reference: Pick<TableReference, 'name' | 'options' | 'travel'>,
): Promise<LakeSource> {
  const address = addressOf(context.session, reference.name, namespace);
  const hints = withCanonicalKeys(reference.options);
  const overrides = overridesOf(
    context,
    hints,
    reference.travel !== undefined || VERSION_OPTIONS.some((key) => key in hints),
    address,
  );
  const table = withOverrides(await openBranchOf(context, address, 'read', overrides), overrides);
  const { systemTable } = address;
  const showsRows = systemTable === undefined || systemTable === 'audit_log' || systemTable === 'ro';
  checkExactCase(context, table);
  if (showsRows) notifyOnce(context, ...optionWarnings(table, 'read'));
  if (showsRows && isStreamed(context, table)) {
    if (reference.travel || systemTable === 'ro')
      throw new LochanError(
        'not_supported',
        'AS OF and $ro cannot be read as a stream. To choose its start, use scan.mode.',
      );
    const kind = systemTable !== undefined || table.options.get('read.changelog') ? [ROW_KIND] : [];
    return streamSource(context, table, [...kind, ...table.schema.fields]);
  }

  const asked = versionInOptions(table);
  const range = await incrementalRange(table);
  if (Number(asked.kind !== 'latest') + Number(range !== undefined) + Number(reference.travel !== undefined) > 1) {
    throw new LochanError(
      'invalid_option',
      `${table.displayName} is asked for at two versions. Keep one of the clause and the options.`,
    );
  }
  if (range) {
    if (!showsRows || systemTable === 'ro')
      throw new LochanError(
        'invalid_option',
        `$${systemTable} cannot be read incrementally. Use the table or its $audit_log.`,
      );
    if (context.mode === 'execute') notifyOnce(context, ...(await omissionNotices(table, range)));
    const rowKinds = systemTable !== undefined;
    const source = rowSource(context, { table, snapshot: range.to }, systemTable);
    const partitions = await scannedPartitions({ table, snapshot: range.to });
    return {
      ...source,
      key: undefined,
      hasFewFiles: undefined,
      read: (predicate) => incrementalSql(table, { ...range, rowKinds, predicate, partitions }),
    };
  }
  const version = (reference.travel && (await versionOf(evaluate, reference.travel))) ?? asked;
  if (!showsRows) return systemSource(table, systemTable, version);
  const view =
    version.kind === 'latest'
      ? withRowsHiddenFromReads(context, await context.openTables.view(table))
      : await pinView(table, version);
  return rowSource(context, await withScannedPartitions(view), systemTable);
}
