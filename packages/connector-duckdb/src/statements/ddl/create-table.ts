import {
  displayNameOf,
  type Field,
  hasCode,
  LochanError,
  latestViewOf,
  type TableDefinition,
  tableExistsError,
} from '@lochan/core/internal';
import type { Statement } from '@lochan/sql';
import { columnsOf } from '../../planner/duckdb-calls.js';
import { checkReplacedRows, scansOf } from '../../planner/hidden-rows.js';
import { runNativeDdl } from '../../planner/native-statement.js';
import { isInAttachedDatabase } from '../../planner/native-table.js';
import { planQuery } from '../../planner/plan-query.js';
import { withErrorPosition } from '../../planner/planner.js';
import { addressOf, openBranchOf } from '../../planner/table-name.js';
import { checkConfinedOptions } from '../../session/confinement.js';
import { beforeCatalogChange, beforeSchemaChange } from '../../session/immediate-change.js';
import type { Reply } from '../../session/reply.js';
import { notify, type PlannedQuery, type StatementContext } from '../../session/state.js';
import { fieldOf } from './column-definition.js';
import { fieldOfResult } from './declared-types.js';
import { makeTable } from './make-table.js';
import { createTemporaryTable } from './temporary.js';
import { refuseOnBranch, wholeTableAddress } from './whole-table.js';

type CreateTable = Statement<'create-table'>;

const COMMAND = 'CREATE TABLE';

/** Options that tie a table to its own folder, branches or key, and so are not copied. */
const OWN_OPTIONS = ['path', 'branch', 'scan.fallback-branch'];
const KEY_OPTIONS = /^(bucket|merge-engine|changelog-producer|sequence\.|fields\.)/;

/** The names by which Flink and Arctic call a table of the lake. */
const LAKE_CONNECTORS = ['paimon', 'table-store', 'arctic'];

function refuseOtherConnector({ options: { connector } }: CreateTable): void {
  if (connector === undefined || LAKE_CONNECTORS.includes(connector.toLowerCase())) return;
  throw new LochanError(
    'not_supported',
    `The connector '${connector}' is not supported: every table is a Paimon table. Leave the option out to make one.`,
  );
}

async function likeDefinition(
  context: StatementContext,
  like: NonNullable<CreateTable['like']>,
): Promise<TableDefinition> {
  const { schema } = await withErrorPosition(
    context,
    like.table.offset,
    openBranchOf(context, addressOf(context.session, like.table), 'read'),
  );
  const losesKey = !like.primaryKey && schema.primaryKeys.length > 0;
  const options = Object.entries(schema.options).filter(
    ([key]) => like.options && !OWN_OPTIONS.includes(key) && !(losesKey && KEY_OPTIONS.test(key)),
  );
  return {
    fields: schema.fields,
    primaryKeys: like.primaryKey ? schema.primaryKeys : [],
    partitionKeys: like.partitions ? schema.partitionKeys : [],
    options: Object.fromEntries(options),
    comment: schema.comment,
  };
}

async function definitionOf(
  context: StatementContext,
  statement: CreateTable,
  rows: PlannedQuery | undefined,
): Promise<TableDefinition> {
  const base = statement.like && (await likeDefinition(context, statement.like));
  const fields: Field[] = [...(base?.fields ?? [])];
  for (const column of statement.columns) fields.push(await fieldOf(context, column));
  const queried = rows ? await columnsOf(context, rows) : undefined;
  if (queried && fields.length === 0)
    fields.push(
      ...queried.map((column, at) =>
        fieldOfResult(context, column, statement.textTypes?.[at] ?? rows?.origins?.[at]?.type),
      ),
    );
  if (queried && queried.length !== fields.length) {
    throw new LochanError(
      'invalid_statement',
      `The query has ${queried.length} columns, and the table ${fields.length}. Define all of them, or none.`,
    );
  }
  return {
    fields,
    primaryKeys: statement.primaryKey.length > 0 ? statement.primaryKey : base?.primaryKeys,
    partitionKeys: statement.partitionKeys.length > 0 ? statement.partitionKeys : base?.partitionKeys,
    options: { ...base?.options, ...statement.options },
    comment: statement.comment ?? base?.comment,
  };
}

export async function createTable(context: StatementContext, statement: CreateTable): Promise<Reply> {
  if (statement.temporary) return createTemporaryTable(context, statement);
  const { session } = context;
  if (await isInAttachedDatabase(session, statement.name)) return runNativeDdl(context, COMMAND, statement.query);
  refuseOtherConnector(statement);
  checkConfinedOptions(session.options, statement.options);
  const address = wholeTableAddress(context, statement.name, COMMAND);
  const skip = () => {
    notify(context, `The table ${statement.name.parts.join('.')} already exists, and stays as it is.`);
    return { command: COMMAND };
  };
  const old = await address.catalog.warehouse.findTable(address.name);
  if (old && statement.ifExists === 'skip') return skip();
  if (old && statement.ifExists === 'fail') throw tableExistsError(old.name);
  if (old) refuseOnBranch(context, 'CREATE OR REPLACE TABLE');
  await (old ? beforeSchemaChange(context, COMMAND, old.root) : beforeCatalogChange(context, COMMAND));

  const rows = statement.query && (await planQuery(context, statement.query, { findsOrigins: true }));
  const definition = await definitionOf(context, statement, rows);
  if (old && scansOf(context, displayNameOf(old.name)).length > 0)
    await checkReplacedRows(
      context,
      await latestViewOf(await address.catalog.warehouse.openTable(old.name)),
      () => true,
    );
  try {
    const rowCount = await makeTable(context, { address, definition, rows, old });
    context.openTables.forget(({ root }) => root === old?.root);
    return { command: COMMAND, rowCount };
  } catch (error) {
    if (statement.ifExists === 'skip' && hasCode(error, 'table_exists')) return skip();
    throw error;
  } finally {
    context.openTables.invalidate(old?.root ?? '');
  }
}
