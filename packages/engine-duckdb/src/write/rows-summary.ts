import {
  applyStatsMode,
  type ColumnStats,
  type DataFile,
  type Datum,
  EMPTY_ROW,
  encodeRow,
  encodeStats,
  type Field,
  type StatsMode,
  statsModeOf,
  type Table,
} from '@lochan/core/internal';

const KEY_STATS_MODE = { kind: 'bounds', length: 128 } as const;

/** What a manifest says of a file's rows. */
export type RowsSummary = Pick<
  DataFile,
  'rowCount' | 'minKey' | 'maxKey' | 'keyStats' | 'valueStats' | 'minSequence' | 'maxSequence' | 'deleteRowCount'
>;

export interface RowsMeasures extends Pick<RowsSummary, 'rowCount' | 'minSequence' | 'maxSequence' | 'deleteRowCount'> {
  readonly firstKey: readonly Datum[];
  readonly lastKey: readonly Datum[];
  statsOf(field: Field): ColumnStats;
}

/** Encodes a file's key range and column statistics as a manifest entry stores them. */
export function encodeSummary(table: Table, { firstKey, lastKey, statsOf, ...counts }: RowsMeasures): RowsSummary {
  const { keyFields, isKeyed } = table.shape;
  const typesOf = (fields: readonly Field[]) => fields.map(({ type }) => type);
  const key = (values: readonly Datum[]) => (isKeyed ? encodeRow(typesOf(keyFields), values) : EMPTY_ROW);
  const stats = (fields: readonly Field[], modeOf: (field: Field) => StatsMode) =>
    encodeStats(
      typesOf(fields),
      fields.map((field) => applyStatsMode(statsOf(field), field.type, modeOf(field))),
    );
  return {
    ...counts,
    minKey: key(firstKey),
    maxKey: key(lastKey),
    keyStats: stats(keyFields, () => KEY_STATS_MODE),
    valueStats: stats(table.schema.fields, (field) => statsModeOf(table.options, field)),
  };
}
