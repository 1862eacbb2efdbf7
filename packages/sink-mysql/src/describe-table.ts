import { BYTES, type DataType, DOUBLE, type Field, groupBy, STRING, type TableName } from '@lochan/core/internal';
import type { RowDataPacket } from 'mysql2/promise';
import type { Server } from './server.js';

export interface Column extends Field {
  /** The SQL that takes one parameter as a value of the column. */
  readonly parameter: string;
  /** Whether the server may take two different texts for one value, such as `a` and `A`. */
  readonly isCollated: boolean;
}

export interface MysqlTable {
  readonly displayName: string;
  readonly quotedName: string;
  /** Generated columns take no values, and are left out. */
  readonly fields: readonly Column[];
  /** The primary key comes first. */
  readonly uniqueKeys: readonly { readonly columns: readonly string[]; readonly isNotNull: boolean }[];
}

export function quoteName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

/** A type that holds every value of the column, which leaves the check of its range to the server. */
function typeOf(declared: string): DataType {
  const [, name = '', precision, scale] = /^(\w+)(?:\((\d+)(?:,(\d+))?\))?/.exec(declared.toLowerCase()) ?? [];
  const nullable = true;
  if (/^((tiny|small|medium|big)?int|bit)$/.test(name)) return { kind: 'DECIMAL', precision: 38, scale: 0, nullable };
  if (name === 'decimal' && Number(precision) <= 38)
    return { kind: 'DECIMAL', precision: 38, scale: Number(scale ?? 0), nullable };
  if (name === 'float' || name === 'double') return DOUBLE;
  if (name === 'date') return { kind: 'DATE', nullable };
  if (name === 'datetime') return { kind: 'TIMESTAMP', precision: 6, nullable };
  if (name === 'timestamp') return { kind: 'TIMESTAMP_LTZ', precision: 6, nullable };
  return /binary$|blob$/.test(name) ? BYTES : STRING;
}

/** Reads a table's writable columns and unique keys from the server. */
export async function describeTable(server: Server, { database, table }: TableName): Promise<MysqlTable> {
  const quotedName = `${quoteName(database)}.${quoteName(table)}`;
  const [columns = [], indexes = []] = await server.withConnections(1, ([connection]) =>
    Promise.all(
      ['COLUMNS', 'INDEX'].map(
        async (what) => (await connection?.query<RowDataPacket[]>(`SHOW ${what} FROM ${quotedName}`))?.[0],
      ),
    ),
  );
  const unique = groupBy(
    indexes.filter((part) => Number(part.Non_unique) === 0),
    (part) => String(part.Key_name),
  );
  return {
    displayName: `${database}.${table}`,
    quotedName,
    fields: columns
      .filter((column) => !/(VIRTUAL|STORED|PERSISTENT) GENERATED/i.test(String(column.Extra)))
      .map((column, id) => ({
        id,
        name: String(column.Field),
        type: typeOf(String(column.Type)),
        parameter: /^bit/i.test(String(column.Type)) ? 'CAST(? AS UNSIGNED)' : '?',
        isCollated: /^(\w*char|\w*text)\b/i.test(String(column.Type)),
      })),
    uniqueKeys: [...unique.values()].map((parts) => ({
      columns: parts.map((part) => String(part.Column_name)),
      isNotNull: parts.every((part) => part.Null !== 'YES'),
    })),
  };
}
