// The first step of the rule in check-values.ts. It is DuckDB's CAST, except where that would change a value unasked:
// the text '1e999' would become infinity, and nanoseconds before 1970 would round up, even into the next day.
// Both exceptions test `typeof`, which DuckDB folds away when it plans, so other values cost one plain CAST.
import { containsType, type DataType, isFineTimestamp, isFloating, isTimestamp, typeText } from '@lochan/core/internal';
import { anyPart } from '../sql-text/map-leaves.js';
import { raise } from '../sql-text/raise.js';
import { arrivingType, sqlType } from '../sql-text/sql-type.js';

const dropsNanos = (type: DataType) =>
  (isTimestamp(type) && !isFineTimestamp(type)) || type.kind === 'DATE' || type.kind === 'TIME';

/** A condition for a value with an infinite FLOAT or DOUBLE inside. Undefined if the type has no such part. */
export function holdsInfinity(value: string, type: DataType): string | undefined {
  return anyPart(value, type, (part, partType) => (isFloating(partType) ? `isinf(${part})` : undefined));
}

function infinitiesNamed(value: string): string {
  return `len(regexp_extract_all(CAST(${value} AS VARCHAR), '(?i)\\binf(inity)?\\b'))`;
}

/** SQL that casts a value of any type to the column's `arrivingType`. The value may be computed more than once. */
export function arrivingCast(value: string, type: DataType, column = 'a column'): string {
  const cast = `CAST(${value} AS ${arrivingType(type)})`;
  const cases: string[] = [];
  const isInfinite = holdsInfinity(cast, type);
  if (isInfinite) {
    const overflows = `${isInfinite} AND ${infinitiesNamed(cast)} > ${infinitiesNamed(value)}`;
    const tooLarge = raise('value_out_of_range', `A number is too large for ${column}, which is ${typeText(type)}.`);
    cases.push(`WHEN regexp_matches(typeof(${value}), 'VARCHAR|JSON|ENUM') AND ${overflows} THEN ${tooLarge}`);
  }
  if (containsType(type, dropsNanos)) {
    const withText = sqlType(type, (leaf) => (dropsNanos(leaf) ? 'VARCHAR' : arrivingType(leaf)));
    cases.push(
      `WHEN contains(typeof(${value}), '_NS') THEN CAST(CAST(${value} AS ${withText}) AS ${arrivingType(type)})`,
    );
  }
  return cases.length > 0 ? `CASE ${cases.join(' ')} ELSE ${cast} END` : cast;
}
