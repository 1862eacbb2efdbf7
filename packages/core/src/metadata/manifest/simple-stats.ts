import { decodeField, encodeRow } from '../../schema/binary-row/binary-row.js';
import type { StatsMode } from '../../schema/options/option-spec.js';
import type { TableOptions } from '../../schema/options/table-options.js';
import type { Field } from '../../schema/types/data-type.js';
import { type DataType, isBinary, isFloating, isScalar } from '../../schema/types/data-type.js';
import { compareDatums, type Datum } from '../../schema/types/datum.js';
import type { SimpleStats } from './entries.js';

/** Bounds of the values that are not NULL. Any part may be null, for unknown. */
export interface ColumnStats {
  readonly min: Datum;
  readonly max: Datum;
  readonly nullCount: number | null;
}

/** Column statistics as manifests store them: a binary row of minimums, one of maximums, and null counts. */
export function encodeStats(types: readonly DataType[], columns: readonly ColumnStats[]): SimpleStats {
  const [mins, maxes] = [columns.map(({ min }) => min), columns.map(({ max }) => max)];
  return {
    minValues: encodeRow(types, mins),
    maxValues: encodeRow(types, maxes),
    nullCounts: columns.map((column) => column.nullCount),
  };
}

/** The minimum, maximum and null count of the column at `position`. */
export function decodeStats(stats: SimpleStats, position: number, type: DataType): ColumnStats {
  return {
    min: decodeField(stats.minValues, position, type),
    max: decodeField(stats.maxValues, position, type),
    nullCount: stats.nullCounts[position] ?? null,
  };
}

/** Computes and encodes each column's minimum, maximum and null count over the rows. */
export function statsOfRows(types: readonly DataType[], rows: readonly (readonly Datum[])[]): SimpleStats {
  const columns = types.map((_, position) => {
    const values = rows
      .map((row) => row[position] ?? null)
      .filter((value) => value !== null)
      .sort(compareDatums);
    return { min: values[0] ?? null, max: values.at(-1) ?? null, nullCount: rows.length - values.length };
  });
  return encodeStats(types, columns);
}

/** Cuts text to an upper bound of `length` characters: "abcd" at 2 is "ac". Null if none exists. */
function truncateUpperBound(text: string, length: number): string | null {
  const points = Array.from(text.slice(0, length * 2 + 2), (character) => character.codePointAt(0) as number);
  if (points.length <= length) return text;
  const last = points.slice(0, length).findLastIndex((point) => point < 0x10ffff);
  if (last < 0) return null;
  const raised = (points[last] as number) + 1;
  return String.fromCodePoint(...points.slice(0, last), raised === 0xd800 ? 0xe000 : raised);
}

/** What a manifest keeps of exact statistics under `metadata.stats-mode`. */
export function applyStatsMode(exact: ColumnStats, type: DataType, mode: StatsMode): ColumnStats {
  const countOnly = { min: null, max: null, nullCount: mode.kind === 'none' ? null : exact.nullCount };
  if (mode.kind !== 'bounds' || !isScalar(type) || isBinary(type)) return countOnly;
  if (isFloating(type) && exact.max !== null) {
    // DuckDB takes the two zeros for one value, and Java does not.
    return Number.isNaN(exact.max) ? countOnly : { ...exact, min: exact.min || -0, max: exact.max || 0 };
  }
  if (typeof exact.min !== 'string' || typeof exact.max !== 'string' || !Number.isFinite(mode.length)) return exact;
  const max = truncateUpperBound(exact.max, mode.length);
  const min = Array.from(exact.min.slice(0, mode.length * 2))
    .slice(0, mode.length)
    .join('');
  return max === null ? countOnly : { min, max, nullCount: exact.nullCount };
}

/** Which statistics a data file keeps for a column: the column's own `stats-mode`, or else the table's. */
export function statsModeOf(options: TableOptions, field: Field): StatsMode {
  return options.ofField(field.name, 'stats-mode') ?? options.get('metadata.stats-mode');
}
