import type { ColumnStats } from '../metadata/manifest/simple-stats.js';
import { compareDatums, type Datum } from '../schema/types/datum.js';

export type Comparison = '=' | '<>' | '<' | '<=' | '>' | '>=';

/**
 * A condition on top-level columns, used only to skip files: the query still applies its own filter. A literal has
 * the datum form of its column's current type. An empty `and` is true, and an empty `or` false.
 */
export type Predicate =
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Predicate[] }
  | { readonly kind: 'compare'; readonly fieldId: number; readonly comparison: Comparison; readonly value: Datum }
  | { readonly kind: 'in'; readonly fieldId: number; readonly values: readonly Datum[] }
  | { readonly kind: 'starts-with'; readonly fieldId: number; readonly prefix: string }
  | { readonly kind: 'is-null' | 'is-not-null'; readonly fieldId: number };

export const ALWAYS: Predicate = { kind: 'and', operands: [] };

/** What is known of one column in some set of rows. */
export interface ColumnRange extends ColumnStats {
  readonly allNull: boolean;
}

/** Undefined where nothing is known. */
export type RangeLookup = (fieldId: number) => ColumnRange | undefined;

/** The statistics of a column that holds only this value. */
export function rangeOfValue(value: Datum): ColumnRange {
  return { min: value, max: value, nullCount: Number(value === null), allNull: value === null };
}

function mayCompare({ min, max }: ColumnRange, comparison: Comparison, value: Datum): boolean {
  if (value === null) return false;
  const low = min === null ? -1 : compareDatums(min, value);
  const high = max === null ? 1 : compareDatums(max, value);
  switch (comparison) {
    case '=':
      return low <= 0 && high >= 0;
    case '<>':
      return low !== 0 || high !== 0;
    case '<':
      return low < 0;
    case '<=':
      return low <= 0;
    case '>':
      return high > 0;
    case '>=':
      return high >= 0;
  }
}

/** False only if no row within the ranges can satisfy the predicate. */
export function mayMatch(predicate: Predicate, rangeOf: RangeLookup): boolean {
  if ('operands' in predicate) {
    const test = (operand: Predicate) => mayMatch(operand, rangeOf);
    return predicate.kind === 'and' ? predicate.operands.every(test) : predicate.operands.some(test);
  }
  const range = rangeOf(predicate.fieldId);
  if (!range) return true;
  if (predicate.kind === 'is-null') return range.nullCount !== 0;
  if (range.allNull) return false;
  switch (predicate.kind) {
    case 'compare':
      return mayCompare(range, predicate.comparison, predicate.value);
    case 'in':
      return predicate.values.some((value) => mayCompare(range, '=', value));
    case 'starts-with': {
      const startsInside = typeof range.min === 'string' && range.min.startsWith(predicate.prefix);
      return startsInside || mayCompare(range, '=', predicate.prefix);
    }
    default:
      return true;
  }
}

/** Every value that a matching row can have in the column, or undefined if the predicate does not list them. */
export function listedValues(predicate: Predicate, fieldId: number): readonly Datum[] | undefined {
  if ('operands' in predicate) {
    const lists = predicate.operands.map((operand) => listedValues(operand, fieldId));
    if (predicate.kind === 'and') return lists.find((list) => list !== undefined);
    return lists.every((list) => list !== undefined) ? lists.flat(1) : undefined;
  }
  if (predicate.fieldId !== fieldId) return undefined;
  if (predicate.kind === 'in') return predicate.values;
  return predicate.kind === 'compare' && predicate.comparison === '=' ? [predicate.value] : undefined;
}

/** A predicate that is true wherever this one is, and speaks only of the columns that pass the test. */
export function restrictPredicate(predicate: Predicate, keeps: (fieldId: number) => boolean): Predicate {
  if (!('operands' in predicate)) return keeps(predicate.fieldId) ? predicate : ALWAYS;
  const operands = predicate.operands.map((operand) => restrictPredicate(operand, keeps));
  if (predicate.kind === 'or') return operands.includes(ALWAYS) ? ALWAYS : { kind: 'or', operands };
  const kept = operands.filter((operand) => operand !== ALWAYS);
  return kept.length === 0 ? ALWAYS : { kind: 'and', operands: kept };
}
