import {
  type Field,
  findField,
  hasCode,
  LochanError,
  requireField,
  type SchemaChange,
  type Table,
} from '@lochan/core/internal';
import type { AlterAction, QualifiedName, Statement } from '@lochan/sql/internal';
import { runNativeDdl } from '../../planner/native-statement.js';
import { temporaryNameOf } from '../../planner/native-table.js';
import { checkConfinedOptions } from '../../session/confinement.js';
import { beforeSchemaChange, changeSchema } from '../../session/immediate-change.js';
import type { Reply } from '../../session/reply.js';
import { notify, type StatementContext } from '../../session/state.js';
import { findTarget } from '../dml/target.js';
import { dropPartitions } from '../dml/truncate.js';
import { fieldOf, storedDefault } from './column-definition.js';
import { checkDeclaredValues, typeInSession } from './declared-types.js';
import { refuseOnBranch, wholeTableAddress } from './whole-table.js';

type AlterTable = Statement<'alter-table'>;
type SchemaAction = Exclude<AlterAction, { kind: 'rename-table' | 'drop-partition' }>;

const REPLY: Reply = { command: 'ALTER TABLE' };

function fieldAt(fields: readonly Field[], [name = '', ...rest]: readonly string[]): Field | undefined {
  const field = findField(fields, name);
  if (!field || rest.length === 0) return field;
  return field.type.kind === 'ROW' ? fieldAt(field.type.fields, rest) : undefined;
}

async function changesOf(
  context: StatementContext,
  { schema: { fields } }: Table,
  action: SchemaAction,
): Promise<SchemaChange[]> {
  if (action.kind === 'set-options') {
    checkConfinedOptions(context.session.options, action.options);
    return Object.entries(action.options).map(([key, value]) => ({ kind: 'set-option', key, value }));
  }
  if (action.kind === 'reset-options') return action.keys.map((key) => ({ kind: 'remove-option', key }));
  if (action.kind === 'add-column') {
    const path = action.column.name.parts;
    return action.ifNotExists && fieldAt(fields, path)
      ? []
      : [{ kind: action.kind, path, column: await fieldOf(context, action.column) }];
  }
  const path = action.column.parts;
  switch (action.kind) {
    case 'drop-column':
      return action.ifExists && !fieldAt(fields, path) ? [] : [{ kind: action.kind, path }];
    case 'rename-column':
      return [{ kind: action.kind, path, newName: action.to }];
    case 'retype-column':
      return [{ kind: action.kind, path, type: typeInSession(context, action.type) }];
    case 'set-nullable':
      return [{ kind: action.kind, path, nullable: action.nullable }];
    case 'comment-column':
      return [{ kind: action.kind, path, description: action.comment }];
    case 'move-column':
      return [{ kind: action.kind, path, position: action.position }];
    case 'set-default': {
      const { type } = requireField(fields, path.join('.'));
      return [{ kind: action.kind, path, defaultValue: await storedDefault(context, action.default, type) }];
    }
  }
}

/** Paimon applies a default as rows are written, where Postgres also gives it to the rows that are there. */
async function noticeDefaults(
  context: StatementContext,
  table: Table,
  changes: readonly SchemaChange[],
): Promise<void> {
  const names = changes.flatMap((change) =>
    change.kind === 'add-column' && change.column.defaultValue !== undefined ? change.path.join('.') : [],
  );
  if (names.length === 0 || !(await table.snapshots.latest())) return;
  notify(
    context,
    ...names.map(
      (name) => `The default of "${name}" is for new rows. Stored rows have NULL there until an UPDATE sets it.`,
    ),
  );
}

async function rename(context: StatementContext, table: Table, from: QualifiedName, to: QualifiedName): Promise<void> {
  const command = 'RENAME TO';
  refuseOnBranch(context, command);
  const { catalog } = wholeTableAddress(context, from, command);
  const destination = wholeTableAddress(context, to, command, { catalog, database: table.name.database });
  if (destination.catalog !== catalog)
    throw new LochanError('not_supported', 'A table cannot move to another catalog. Copy it with CREATE TABLE AS.');
  await beforeSchemaChange(context, REPLY.command, table.location.root);
  await catalog.warehouse.renameTable(table.name, destination.name);
  await context.openTables.followRename(table.location, await catalog.warehouse.requireTable(destination.name));
}

async function alterNative(context: StatementContext, { name, actions: [action] }: AlterTable): Promise<Reply> {
  await runNativeDdl(context, REPLY.command, undefined);
  const { temporaryTables } = context.session;
  if (action?.kind === 'rename-table' && temporaryTables.delete(temporaryNameOf(name) ?? ''))
    temporaryTables.add(temporaryNameOf(action.to) ?? '');
  return REPLY;
}

async function alterExisting(context: StatementContext, statement: AlterTable): Promise<Reply> {
  const { name, actions } = statement;
  const target = await findTarget(context, { name, alias: undefined, options: {} });
  if (!target) return alterNative(context, statement);
  const { table } = target;
  const [first] = actions;
  const drops = actions.filter((action) => action.kind === 'drop-partition');
  const edits = actions.filter(
    (action): action is SchemaAction => action.kind !== 'drop-partition' && action.kind !== 'rename-table',
  );
  if (first?.kind === 'rename-table' && actions.length === 1) await rename(context, table, name, first.to);
  else if (drops.length === actions.length) await dropPartitions(context, table, drops);
  else if (edits.length < actions.length) {
    throw new LochanError(
      'invalid_statement',
      'RENAME TO and DROP PARTITION go with no other action. Write several statements.',
    );
  } else {
    const changes: SchemaChange[] = [];
    for (const action of edits) changes.push(...(await changesOf(context, table, action)));
    await beforeSchemaChange(context, REPLY.command, table.location.root);
    await checkDeclaredValues(context, table, changes);
    await noticeDefaults(context, await changeSchema(context, table, changes), changes);
  }
  return REPLY;
}

/** Handles ALTER TABLE: columns, options, RENAME TO and DROP PARTITION. */
export function alter(context: StatementContext, statement: AlterTable): Promise<Reply> {
  return alterExisting(context, statement).catch((error) => {
    if (!statement.ifExists || !hasCode(error, 'table_not_found')) throw error;
    notify(context, error.message);
    return REPLY;
  });
}
