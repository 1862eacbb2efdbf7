import { is, isName } from '../lexer/token.js';
import type { AlterAction, ColumnDefinition, QualifiedName } from '../syntax/clauses.js';
import type { StatementBody } from '../syntax/statement.js';
import { parseTagAction } from './alter-tags.js';
import { parsePartition } from './clauses.js';
import { parseColumn, parseDefault } from './column.js';
import type { Cursor } from './cursor.js';
import { parseType } from './data-type.js';
import { parseKey, parseOptions } from './options.js';

const VERBS = ['ADD', 'DROP', 'ALTER', 'MODIFY', 'CHANGE', 'RENAME', 'SET', 'UNSET', 'RESET'] as const;

/** Items in parentheses, or between commas up to the next action. */
function parseItems(cursor: Cursor, item: () => AlterAction[]): AlterAction[] {
  if (cursor.at('(')) return cursor.parenthesized(item).flat();
  const actions = item();
  while (!is(cursor.peek(1), ...VERBS) && cursor.accept(',')) actions.push(...item());
  return actions;
}

function parseMove(cursor: Cursor, column: QualifiedName): AlterAction[] {
  if (cursor.accept('FIRST')) return [{ kind: 'move-column', column, position: { kind: 'first' } }];
  if (!cursor.accept('AFTER')) return [];
  return [{ kind: 'move-column', column, position: { kind: 'after', column: cursor.name() } }];
}

function refuseKeyChange(cursor: Cursor, offset = cursor.offset): never {
  throw cursor.error(
    'not_supported',
    "A key or constraint cannot be added or dropped this way. An empty table or branch takes SET ('primary-key' = 'a,b').",
    offset,
  );
}

function parseKeylessColumn(cursor: Cursor): ColumnDefinition {
  const { isKey, ...column } = parseColumn(cursor);
  return isKey ? refuseKeyChange(cursor, column.name.offset) : column;
}

function parseAdd(cursor: Cursor): AlterAction[] {
  if (is(cursor.peek(), 'PRIMARY', 'CONSTRAINT', 'UNIQUE', 'FOREIGN', 'CHECK')) refuseKeyChange(cursor);
  if (cursor.at('PARTITION', '(') || cursor.at('IF', 'NOT', 'EXISTS', 'PARTITION')) {
    throw cursor.error('not_supported', 'A partition cannot be added: it appears when rows are written to it.');
  }
  cursor.acceptAny('COLUMN', 'COLUMNS');
  const ifNotExists = cursor.accept('IF', 'NOT', 'EXISTS');
  return parseItems(cursor, () => {
    const column = parseKeylessColumn(cursor);
    return [{ kind: 'add-column', column, ifNotExists }, ...parseMove(cursor, column.name)];
  });
}

function parseDrop(cursor: Cursor): AlterAction[] {
  if (is(cursor.peek(), 'PRIMARY', 'CONSTRAINT')) refuseKeyChange(cursor);
  cursor.acceptAny('COLUMN', 'COLUMNS');
  const ifExists = cursor.accept('IF', 'EXISTS');
  const actions = parseItems(cursor, () =>
    cursor.at('PARTITION', '(')
      ? [{ kind: 'drop-partition', partition: parsePartition(cursor), ifExists }]
      : [{ kind: 'drop-column', column: cursor.qualifiedName(), ifExists }],
  );
  cursor.acceptAny('CASCADE', 'RESTRICT', 'PURGE');
  return actions;
}

/** Flink's MODIFY, which gives the column's whole definition again. */
function parseModify(cursor: Cursor): AlterAction[] {
  const { name: column, type, comment, default: value } = parseKeylessColumn(cursor);
  const actions: AlterAction[] = [
    { kind: 'retype-column', column, type },
    { kind: 'set-nullable', column, nullable: type.nullable },
  ];
  if (comment !== undefined) actions.push({ kind: 'comment-column', column, comment });
  if (value) actions.push({ kind: 'set-default', column, default: value });
  return [...actions, ...parseMove(cursor, column)];
}

function parseRetype(cursor: Cursor, column: QualifiedName): AlterAction[] {
  const type = parseType(cursor);
  if (cursor.at('USING')) {
    throw cursor.error(
      'not_supported',
      'USING is not supported: a change of type rewrites no file, and stored values are cast as they are read. Leave it out, or add a column and fill it by UPDATE.',
    );
  }
  const retype = { kind: 'retype-column', column, type } as const;
  return type.nullable ? [retype] : [retype, { kind: 'set-nullable', column, nullable: false }];
}

/** Hive's CHANGE gives a name and a type. Spark's, which starts with a keyword, is ALTER COLUMN. */
function parseChange(cursor: Cursor, column: QualifiedName): AlterAction[] {
  if (!isName(cursor.peek()) || is(cursor.peek(), 'TYPE', 'COMMENT', 'SET', 'DROP', 'FIRST', 'AFTER'))
    return parseAlterColumn(cursor, column);
  const to = cursor.name();
  const actions = parseRetype(cursor, column);
  if (cursor.accept('COMMENT')) actions.push({ kind: 'comment-column', column, comment: cursor.string() });
  actions.push(...parseMove(cursor, column));
  return to === column.parts.at(-1) ? actions : [...actions, { kind: 'rename-column', column, to }];
}

function parseAlterColumn(cursor: Cursor, column: QualifiedName): AlterAction[] {
  const actions: AlterAction[] = [];
  for (;;) {
    if (cursor.accept('TYPE') || cursor.accept('SET', 'DATA', 'TYPE') || cursor.accept('SET', 'TYPE')) {
      actions.push(...parseRetype(cursor, column));
    } else if (cursor.accept('COMMENT')) actions.push({ kind: 'comment-column', column, comment: cursor.string() });
    else if (cursor.accept('SET', 'NOT', 'NULL')) actions.push({ kind: 'set-nullable', column, nullable: false });
    else if (cursor.accept('DROP', 'NOT', 'NULL')) actions.push({ kind: 'set-nullable', column, nullable: true });
    else if (cursor.accept('SET', 'DEFAULT'))
      actions.push({ kind: 'set-default', column, default: parseDefault(cursor) });
    else if (cursor.accept('DROP', 'DEFAULT')) actions.push({ kind: 'set-default', column, default: undefined });
    else if (is(cursor.peek(), 'FIRST', 'AFTER')) actions.push(...parseMove(cursor, column));
    else if (actions.length > 0) return actions;
    else throw cursor.expected('TYPE, COMMENT, FIRST, AFTER, SET or DROP');
  }
}

function parseRename(cursor: Cursor): AlterAction {
  if (cursor.accept('TO')) return { kind: 'rename-table', to: cursor.qualifiedName() };
  cursor.accept('COLUMN');
  const column = cursor.qualifiedName();
  cursor.expect('TO');
  return { kind: 'rename-column', column, to: cursor.name() };
}

function parseAction(cursor: Cursor): AlterAction[] {
  switch (cursor.acceptAny(...VERBS)) {
    case 'ADD':
      return parseAdd(cursor);
    case 'DROP':
      return parseDrop(cursor);
    case 'ALTER':
      cursor.accept('COLUMN');
      return parseAlterColumn(cursor, cursor.qualifiedName());
    case 'CHANGE':
      cursor.accept('COLUMN');
      return parseChange(cursor, cursor.qualifiedName());
    case 'MODIFY':
      cursor.accept('COLUMN');
      return parseItems(cursor, () => parseModify(cursor));
    case 'RENAME':
      return [parseRename(cursor)];
    case 'SET':
      cursor.accept('TBLPROPERTIES');
      return [{ kind: 'set-options', options: parseOptions(cursor) }];
    case 'UNSET':
    case 'RESET':
      cursor.accept('TBLPROPERTIES');
      cursor.accept('IF', 'EXISTS');
      return [{ kind: 'reset-options', keys: cursor.parenthesized(() => parseKey(cursor)) }];
    default:
      throw cursor.expected('ADD, DROP, ALTER, MODIFY, RENAME, SET, UNSET or RESET');
  }
}

export function parseAlter(cursor: Cursor): StatementBody {
  if (!cursor.accept('TABLE')) throw cursor.error('not_supported', 'Only tables can be altered. Write ALTER TABLE.');
  const ifExists = cursor.accept('IF', 'EXISTS');
  cursor.accept('ONLY');
  const name = cursor.qualifiedName();
  const action = parseTagAction(cursor);
  if (action) return { kind: 'alter-tags', name, ifExists, action };
  return { kind: 'alter-table', name, ifExists, actions: cursor.list(() => parseAction(cursor)).flat() };
}

/** COMMENT ON TABLE and COMMENT ON COLUMN, as the ALTER TABLE that does the same. */
export function parseCommentOn(cursor: Cursor): StatementBody {
  cursor.expect('ON');
  const object = cursor.acceptAny('TABLE', 'COLUMN');
  if (!object) throw cursor.error('not_supported', 'Only tables and columns take a comment this way.');
  const name = cursor.qualifiedName();
  if (object === 'COLUMN' && name.parts.length < 2) throw cursor.expected('"." and the name of the column');
  cursor.expect('IS');
  const comment = cursor.accept('NULL') ? undefined : cursor.string();
  const alter = { kind: 'alter-table', ifExists: false } as const;
  if (object === 'COLUMN') {
    const column = { ...name, parts: name.parts.slice(-1) };
    return {
      ...alter,
      name: { ...name, parts: name.parts.slice(0, -1) },
      actions: [{ kind: 'comment-column', column, comment }],
    };
  }
  const action: AlterAction =
    comment === undefined
      ? { kind: 'reset-options', keys: ['comment'] }
      : { kind: 'set-options', options: { comment } };
  return { ...alter, name, actions: [action] };
}
