import {
  alterTable,
  type Field,
  findField,
  hasCode,
  LochanError,
  requireField,
  type SchemaChange,
  type Table,
} from '@lochan/core/internal';
import type { AlterAction, QualifiedName, Statement } from '@lochan/sql/internal';
import { runDefinition } from '../../planner/native-statement.js';
import { temporaryNameOf } from '../../planner/native-table.js';
import { checkStoredValues } from '../../planner/stored-values.js';
import { checkConfinedOptions } from '../../session/confinement.js';
import { beforeSchemaChange } from '../../session/immediate-change.js';
import type { Reply } from '../../session/reply.js';
import { notify, type Run } from '../../session/state.js';
import { findTarget } from '../dml/target.js';
import { dropPartitions } from '../dml/truncate.js';
import { fieldOf, storedDefault } from './column-definition.js';
import { refuseOnBranch, wholeTableAddress } from './whole-table.js';

type AlterTable = Statement<'alter-table'>;
type SchemaAction = Exclude<AlterAction, { kind: 'rename-table' | 'drop-partition' }>;

const REPLY: Reply = { command: 'ALTER TABLE' };

function fieldAt(fields: readonly Field[], [name = '', ...rest]: readonly string[]): Field | undefined {
  const field = findField(fields, name);
  if (!field || rest.length === 0) return field;
  return field.type.kind === 'ROW' ? fieldAt(field.type.fields, rest) : undefined;
}

async function changesOf(run: Run, { schema: { fields } }: Table, action: SchemaAction): Promise<SchemaChange[]> {
  if (action.kind === 'set-options') {
    checkConfinedOptions(run.session.options, action.options);
    return Object.entries(action.options).map(([key, value]) => ({ kind: 'set-option', key, value }));
  }
  if (action.kind === 'reset-options') return action.keys.map((key) => ({ kind: 'remove-option', key }));
  if (action.kind === 'add-column') {
    const path = action.column.name.parts;
    return action.ifNotExists && fieldAt(fields, path)
      ? []
      : [{ kind: action.kind, path, column: await fieldOf(run, action.column) }];
  }
  const path = action.column.parts;
  switch (action.kind) {
    case 'drop-column':
      return action.ifExists && !fieldAt(fields, path) ? [] : [{ kind: action.kind, path }];
    case 'rename-column':
      return [{ kind: action.kind, path, newName: action.to }];
    case 'retype-column':
      return [{ kind: action.kind, path, type: action.type }];
    case 'set-nullable':
      return [{ kind: action.kind, path, nullable: action.nullable }];
    case 'comment-column':
      return [{ kind: action.kind, path, description: action.comment }];
    case 'move-column':
      return [{ kind: action.kind, path, position: action.position }];
    case 'set-default': {
      const { type } = requireField(fields, path.join('.'));
      return [{ kind: action.kind, path, defaultValue: await storedDefault(run, action.default, type) }];
    }
  }
}

async function rename(run: Run, table: Table, from: QualifiedName, to: QualifiedName): Promise<void> {
  const command = 'RENAME TO';
  refuseOnBranch(run, command);
  const { catalog } = wholeTableAddress(run, from, command);
  const destination = wholeTableAddress(run, to, command, { catalog, database: table.name.database });
  if (destination.catalog !== catalog)
    throw new LochanError('not_supported', 'A table cannot move to another catalog. Copy it with CREATE TABLE AS.');
  await beforeSchemaChange(run, REPLY.command, table.location.root);
  await catalog.warehouse.renameTable(table.name, destination.name);
}

async function alterNative(run: Run, { name, actions: [action] }: AlterTable): Promise<Reply> {
  await runDefinition(run, REPLY.command, undefined);
  const { temporaryTables } = run.session;
  if (action?.kind === 'rename-table' && temporaryTables.delete(temporaryNameOf(name) ?? ''))
    temporaryTables.add(temporaryNameOf(action.to) ?? '');
  return REPLY;
}

async function alterExisting(run: Run, statement: AlterTable): Promise<Reply> {
  const { name, actions } = statement;
  const target = await findTarget(run, { name, alias: undefined, options: {} });
  if (!target) return alterNative(run, statement);
  const { table } = target;
  const [first] = actions;
  const drops = actions.filter((action) => action.kind === 'drop-partition');
  const edits = actions.filter(
    (action): action is SchemaAction => action.kind !== 'drop-partition' && action.kind !== 'rename-table',
  );
  if (first?.kind === 'rename-table' && actions.length === 1) await rename(run, table, name, first.to);
  else if (drops.length === actions.length) await dropPartitions(run, table, drops);
  else if (edits.length < actions.length) {
    throw new LochanError(
      'invalid_statement',
      'RENAME TO and DROP PARTITION go with no other action. Write several statements.',
    );
  } else {
    const changes: SchemaChange[] = [];
    for (const action of edits) changes.push(...(await changesOf(run, table, action)));
    await beforeSchemaChange(run, REPLY.command, table.location.root);
    await checkStoredValues(run, table, changes, false);
    if (changes.length > 0) notify(run, ...(await alterTable(table, changes)).notices);
    run.openTables.forget(table.location.root);
  }
  return REPLY;
}

/** Handles ALTER TABLE: columns, options, RENAME TO and DROP PARTITION. */
export function alter(run: Run, statement: AlterTable): Promise<Reply> {
  return alterExisting(run, statement).catch((error) => {
    if (!statement.ifExists || !hasCode(error, 'table_not_found')) throw error;
    notify(run, error.message);
    return REPLY;
  });
}
