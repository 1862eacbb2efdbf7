import { type DataType, isFineTimestamp, isTimestamp } from '@lochan/core/internal';
import { mapLeaves } from './map-leaves.js';
import { raise } from './raise.js';
import { timestampOfNanos } from './timestamp-nanos.js';

/** The ends of TIMESTAMP_NS that DuckDB can also print: 1677-09-22 and 2262-04-11 23:47:16.854775806. */
const LEAST_NANOS = -9_223_286_400_000_000_000n;
const GREATEST_NANOS = 9_223_372_036_854_775_806n;

const OUT_OF_RANGE = raise(
  'value_out_of_range',
  'A TIMESTAMP(7) to (9) value lies outside the years 1677 to 2262, which are all that DuckDB can hold to the ' +
    'nanosecond. Leave the column out, or change its type to TIMESTAMP(6).',
);

/** SQL from a value's exact type to its shown type. */
export function shownValue(value: string, type: DataType): string {
  return mapLeaves(value, type, (nanos, leaf) => {
    if (!isTimestamp(leaf) || !isFineTimestamp(leaf)) return undefined;
    if (leaf.kind === 'TIMESTAMP_LTZ') return timestampOfNanos(nanos, { ...leaf, precision: 6 });
    return `make_timestamp_ns(CASE WHEN ${nanos} NOT BETWEEN ${LEAST_NANOS} AND ${GREATEST_NANOS} THEN ${OUT_OF_RANGE} ELSE CAST(${nanos} AS BIGINT) END)`;
  });
}
