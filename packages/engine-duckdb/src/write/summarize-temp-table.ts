import type { DuckDBValue } from '@duckdb/node-api';
import {
  type ColumnStats,
  type Field,
  isBinary,
  isFloating,
  isScalar,
  isText,
  required,
  type Table,
} from '@lochan/core/internal';
import type { TempTable, Workspace } from '../connection/workspace.js';
import { columnOf } from '../merge-engines/row-columns.js';
import { datumOf } from '../sql-text/datums.js';
import { encodeSummary, type RowsSummary } from './rows-summary.js';

/** Consecutive rows of a temporary table that belong to one bucket, with their statistics. */
export interface RowRange {
  readonly part: number;
  readonly bucket: number;
  readonly firstRow: number;
  /** What the rows would take without compression, roughly. */
  readonly plainBytes: number;
  readonly summary: RowsSummary;
}

function plainBytesSql(table: Table, field: Field): string {
  const column = columnOf(table, field);
  if (isText(field.type) || isBinary(field.type))
    return `coalesce(sum(${isText(field.type) ? 'strlen' : 'octet_length'}(${column})), 0) + 4 * count(*)`;
  return `${isScalar(field.type) ? 8 : 1000} * count(*)`;
}

/** Collects aggregates for one query, and gives each back from a row of its result. */
class Aggregates {
  readonly #positions = new Map<string, number>();

  add(sql: string): (row: readonly DuckDBValue[]) => DuckDBValue {
    const position = this.#positions.get(sql) ?? this.#positions.size;
    this.#positions.set(sql, position);
    return (row) => row[position] ?? null;
  }

  get sql(): string {
    return [...this.#positions.keys()].join(', ');
  }
}

/**
 * Computes the statistics of each bucket in a temporary table that is sorted in file order. With `split`, it covers
 * only that row range, in pieces of `rowsPerPiece`.
 */
export async function summarizeTempTable(
  workspace: Workspace,
  table: Table,
  held: TempTable,
  split?: { readonly stretch: RowRange; readonly rowsPerPiece: number },
): Promise<RowRange[]> {
  const { fields } = table.schema;
  const { keyFields, isKeyed } = table.shape;
  const aggregates = new Aggregates();
  const number = (sql: string) => {
    const read = aggregates.add(sql);
    return (row: DuckDBValue[]) => Number(read(row));
  };
  const datum = (sql: string, { type }: Field) => {
    const read = aggregates.add(sql);
    return (row: DuckDBValue[]) => datumOf(read(row), type);
  };
  const [part, bucket, firstRow, rowCount] = [
    number('_part'),
    number('_bucket'),
    number('min(rowid)'),
    number('count(*)'),
  ];
  const plainBytes = number(fields.map((field) => plainBytesSql(table, field)).join(' + '));
  const statsOf = (field: Field) => {
    const column = columnOf(table, field);
    const bound = (name: string) =>
      isScalar(field.type) && !isBinary(field.type) ? datum(`${name}(${column})`, field) : () => null;
    const [min, max, present] = [bound('min'), bound('max'), number(`count(${column})`)];
    return (row: DuckDBValue[]): ColumnStats => ({
      min: min(row),
      max: max(row),
      nullCount: rowCount(row) - present(row),
    });
  };
  const columnStats = new Map(fields.map((field) => [field, statsOf(field)]));
  const keyEnd = (name: 'min' | 'max') =>
    keyFields.map((field, i) =>
      datum(
        i === 0 && !isFloating(field.type)
          ? `${name}(${columnOf(table, field)})`
          : `arg_${name}(${columnOf(table, field)}, rowid)`,
        field,
      ),
    );
  const [minKey, maxKey] = [keyEnd('min'), keyEnd('max')];
  const [minSequence, maxSequence] = [
    aggregates.add(isKeyed ? 'min(_seq)' : '0'),
    aggregates.add(isKeyed ? 'max(_seq)' : '0'),
  ];
  const retractions = number(isKeyed ? 'sum(_kind & 1)' : '0');

  const first = split?.stretch.firstRow ?? 0;
  const where = split ? `WHERE rowid BETWEEN ${first} AND ${first + split.stretch.summary.rowCount - 1}` : '';
  const piece = split ? `, (rowid - ${first}) // ${split.rowsPerPiece}` : '';
  const rows = await workspace.rows(
    `SELECT ${aggregates.sql} FROM ${held.name} ${where} GROUP BY _part, _bucket${piece}`,
  );

  const stretches = rows.map((row) => ({
    part: part(row),
    bucket: bucket(row),
    firstRow: firstRow(row),
    plainBytes: plainBytes(row),
    summary: encodeSummary(table, {
      rowCount: rowCount(row),
      firstKey: minKey.map((end) => end(row)),
      lastKey: maxKey.map((end) => end(row)),
      minSequence: BigInt(minSequence(row) as bigint | number),
      maxSequence: BigInt(maxSequence(row) as bigint | number),
      deleteRowCount: retractions(row),
      statsOf: (field) => required(columnStats.get(field))(row),
    }),
  }));
  return stretches.sort((a, b) => a.firstRow - b.firstRow);
}
