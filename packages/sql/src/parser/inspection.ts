import { is, isName } from '../lexer/token.js';
import type { StatementBody } from '../syntax/statement.js';
import { parseColumnList, parsePartition, QUERY_STARTS } from './clauses.js';
import type { Cursor } from './cursor.js';
import { parseSettingName } from './settings.js';

const LISTED = {
  CATALOGS: 'catalogs',
  DATABASES: 'databases',
  SCHEMAS: 'databases',
  NAMESPACES: 'databases',
  TABLES: 'tables',
  VIEWS: 'views',
  PROCEDURES: 'procedures',
} as const;

function showTable(cursor: Cursor, aspect: StatementBody<'show-table'>['aspect']): StatementBody {
  let table = cursor.qualifiedName();
  if (aspect === 'columns' && cursor.acceptAny('FROM', 'IN'))
    table = { ...table, parts: [cursor.name(), ...table.parts] };
  return { kind: 'show-table', aspect, table, partition: aspect === 'partitions' ? parsePartition(cursor) : [] };
}

export function parseShow(cursor: Cursor): StatementBody {
  if (cursor.accept('CREATE', 'TABLE')) return showTable(cursor, 'create');
  if (cursor.accept('COLUMNS', 'FROM') || cursor.accept('COLUMNS', 'IN')) return showTable(cursor, 'columns');
  if (cursor.accept('PARTITIONS')) return showTable(cursor, 'partitions');
  if (cursor.accept('TAGS')) return showTable(cursor, 'tags');
  if (cursor.accept('TBLPROPERTIES')) return showTable(cursor, 'options');
  if (cursor.accept('CURRENT')) {
    const object = cursor.acceptAny('CATALOG', 'DATABASE', 'SCHEMA', 'NAMESPACE');
    if (!object) throw cursor.expected('CATALOG or DATABASE');
    const objects = object === 'CATALOG' ? 'current-catalog' : 'current-database';
    return { kind: 'show-objects', objects, within: undefined, like: undefined };
  }
  const listed = cursor.acceptAny(...(Object.keys(LISTED) as (keyof typeof LISTED)[]));
  if (!listed) {
    return {
      kind: 'show-setting',
      name: cursor.accept('ALL') ? undefined : parseSettingName(cursor),
      spelling: 'show',
    };
  }
  const within = cursor.acceptAny('FROM', 'IN') ? cursor.qualifiedName() : undefined;
  const filtered = cursor.acceptAny('LIKE', 'ILIKE') || cursor.peek()?.kind === 'string';
  return { kind: 'show-objects', objects: LISTED[listed], within, like: filtered ? cursor.string() : undefined };
}

/** Parses DESCRIBE of a table. Undefined for DESCRIBE of a query or a file, which is itself a query. */
export function parseDescribe(cursor: Cursor): StatementBody | undefined {
  cursor.accept('TABLE');
  const extended = isName(cursor.peek(1)) && cursor.acceptAny('EXTENDED', 'FORMATTED');
  if (!isName(cursor.peek()) || is(cursor.peek(), ...QUERY_STARTS)) return undefined;
  return showTable(cursor, extended ? 'describe-extended' : 'describe');
}

export function parseAnalyze(cursor: Cursor): StatementBody {
  cursor.accept('TABLE');
  const table = cursor.qualifiedName();
  if (cursor.at('PARTITION'))
    throw cursor.error('not_supported', 'Statistics are kept for the whole table. Leave out PARTITION.');
  if (!cursor.accept('COMPUTE', 'STATISTICS'))
    return { kind: 'analyze', table, columns: parseColumnList(cursor) ?? 'all' };
  if (cursor.accept('FOR', 'ALL', 'COLUMNS')) return { kind: 'analyze', table, columns: 'all' };
  cursor.accept('NOSCAN');
  const columns = cursor.accept('FOR', 'COLUMNS') ? cursor.list(() => cursor.qualifiedName()) : [];
  return { kind: 'analyze', table, columns };
}
