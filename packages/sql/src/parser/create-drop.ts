import type { OptionMap } from '@lochan/core/internal';
import type { QualifiedName } from '../syntax/clauses.js';
import type { StatementBody } from '../syntax/statement.js';
import { parseComment } from './column.js';
import { parseCreateTable } from './create-table.js';
import type { Cursor } from './cursor.js';
import { parseOptions } from './options.js';

function parseProperties(cursor: Cursor): OptionMap {
  const comment = cursor.accept('COMMENT') ? { comment: parseComment(cursor) } : undefined;
  if (!cursor.accept('WITH')) return { ...comment };
  cursor.acceptAny('DBPROPERTIES', 'PROPERTIES');
  return { ...parseOptions(cursor), ...comment };
}

/** Parses CREATE. Undefined for an object that DuckDB handles, such as a macro or a secret. */
export function parseCreate(cursor: Cursor): StatementBody | undefined {
  const replace = cursor.accept('OR', 'REPLACE');
  cursor.acceptAny('GLOBAL', 'LOCAL', 'UNLOGGED');
  const temporary = cursor.acceptAny('TEMP', 'TEMPORARY') !== undefined;
  const { offset } = cursor;
  const object = cursor.acceptAny('TABLE', 'VIEW', 'DATABASE', 'SCHEMA', 'NAMESPACE', 'CATALOG');
  if (!object) return undefined;
  const ifNotExists = cursor.accept('IF', 'NOT', 'EXISTS');
  const keep = ifNotExists ? 'skip' : 'fail';
  const ifExists = replace ? 'replace' : keep;
  if (object === 'TABLE') return parseCreateTable(cursor, temporary, ifExists);
  if (object === 'VIEW') {
    if (!temporary)
      throw cursor.error('not_supported', 'A view cannot be stored in the lake. Use CREATE TEMPORARY VIEW.', offset);
    const name = cursor.qualifiedName();
    const columns = cursor.at('(') ? cursor.parenthesized(() => cursor.name()) : [];
    if (cursor.accept('COMMENT')) parseComment(cursor);
    cursor.expect('AS');
    return { kind: 'create-view', name, ifExists, columns, query: cursor.fragment('a query') };
  }
  if (replace || temporary)
    throw cursor.error('syntax_error', 'OR REPLACE and TEMPORARY are for tables and views.', offset);
  if (object === 'CATALOG')
    return { kind: 'create-catalog', name: cursor.name(), ifNotExists, options: parseProperties(cursor) };
  return { kind: 'create-database', name: cursor.qualifiedName(), ifNotExists, options: parseProperties(cursor) };
}

const DROPPED = {
  TABLE: 'table',
  VIEW: 'view',
  DATABASE: 'database',
  SCHEMA: 'database',
  NAMESPACE: 'database',
  CATALOG: 'catalog',
} as const;

/** The name within the schema of temporary tables, so that it can never be taken for a table of the lake. */
function parseTemporaryName(cursor: Cursor): QualifiedName {
  const { parts, offset } = cursor.qualifiedName();
  if (parts.length === 1) return { parts: ['pg_temp', ...parts], offset };
  throw cursor.error('invalid_name', 'A temporary table belongs to no database. Write its name alone.', offset);
}

/** Parses DROP. Undefined for an object that DuckDB handles, such as a macro or a secret. */
export function parseDrop(cursor: Cursor): StatementBody | undefined {
  const { offset } = cursor;
  const temporary = cursor.acceptAny('TEMP', 'TEMPORARY') !== undefined;
  const object = cursor.acceptAny('TABLE', 'VIEW', 'DATABASE', 'SCHEMA', 'NAMESPACE', 'CATALOG');
  if (!object) return undefined;
  if (temporary && object !== 'TABLE' && object !== 'VIEW')
    throw cursor.error('syntax_error', 'TEMPORARY is for tables and views.', offset);
  const ifExists = cursor.accept('IF', 'EXISTS');
  const names = cursor.list(() =>
    temporary && object === 'TABLE' ? parseTemporaryName(cursor) : cursor.qualifiedName(),
  );
  const cascade = cursor.acceptAny('CASCADE', 'RESTRICT', 'PURGE') === 'CASCADE';
  return { kind: 'drop', object: DROPPED[object], names, ifExists, cascade };
}
