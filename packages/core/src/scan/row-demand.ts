// Some queries need only a part of a table's rows. Metadata tells how many rows a file or a section gives at least, and
// between which values. If one file alone has ten rows from March on, then `ORDER BY day DESC LIMIT 10` needs no file
// that ends in February.
import { sumOf } from '../base/collection/sum-of.js';
import { required } from '../base/error/lochan-error.js';
import { foldsRows } from '../schema/fold-order.js';
import { mergeRulesOf } from '../schema/merge-rules.js';
import { isText } from '../schema/types/data-type.js';
import { compareDatums, type Datum } from '../schema/types/datum.js';
import type { Table } from '../table/table.js';
import { fileRanges } from './column-ranges.js';
import { mayMatch, type Predicate } from './predicate.js';
import { holdsRetractions, newerRowsReplace, type PlannedFile, type ScanPlan } from './scan-plan.js';

/** What a query without a filter takes from a table. */
export type RowDemand =
  /** Only the number of rows. */
  | { readonly kind: 'count' }
  | { readonly kind: 'any'; readonly rowCount: number }
  /** The rows that come first in an order, which may have NULLs at either end, and any collation. */
  | { readonly kind: 'top'; readonly rowCount: number; readonly order: readonly OrderTerm[] };

interface OrderTerm {
  readonly fieldId: number;
  /** Undefined where the session's default decides. */
  readonly descending?: boolean;
}

type Section = readonly PlannedFile[];

/** A lower bound of the rows that the files give when merged. */
function leastRows({ shape }: Table, section: Section): number {
  const stored = section.map(({ file, deletions }) =>
    deletions ? file.rowCount - (deletions.range.cardinality ?? file.rowCount) : file.rowCount,
  );
  const retracted = shape.isKeyed ? sumOf(section, ({ file }) => file.deleteRowCount ?? file.rowCount) : 0;
  return Math.max(0, stored.reduce((most, count) => Math.max(most, count)) - retracted);
}

/** The first of the sections that together give enough rows. Undefined if all of them may not. */
function enoughOf<T extends Section>(table: Table, sections: readonly T[], rowCount: number): T[] | undefined {
  let found = 0;
  const last = sections.findIndex((section) => {
    found += leastRows(table, section);
    return found >= rowCount;
  });
  return last < 0 ? undefined : sections.slice(0, last + 1);
}

function withSections(plan: ScanPlan, all: readonly Section[]): ScanPlan {
  const plain = all.filter(({ length }) => length === 1).flat();
  return { ...plan, plain, sections: all.filter(({ length }) => length > 1) };
}

/** The section's newest file, if no row of it is replaced. */
function finalFile(section: Section): Section[] {
  const newest = section.reduce((best, other) => (other.file.minSequence > best.file.minSequence ? other : best));
  const isFinal = section.every((other) => other === newest || other.file.maxSequence < newest.file.minSequence);
  return isFinal && !holdsRetractions(newest) ? [[newest]] : [];
}

function forAnyRows(plan: ScanPlan, rowCount: number): ScanPlan {
  const { table, sections } = plan;
  const lone = plan.plain.map((planned) => [planned]);
  const final = sections.length > 0 && newerRowsReplace(table) ? sections.flatMap(finalFile) : [];
  const enough = enoughOf(table, [...lone, ...final], rowCount) ?? enoughOf(table, [...lone, ...sections], rowCount);
  return enough ? withSections(plan, enough) : plan;
}

function forTopRows(plan: ScanPlan, rowCount: number, { fieldId, descending }: OrderTerm): ScanPlan {
  const { table } = plan;
  // A collation may order text otherwise than the statistics do.
  if (table.schema.fields.some(({ id, type }) => id === fieldId && isText(type))) return plan;
  const all = [...plan.plain.map((planned) => [planned]), ...plan.sections];
  const folds = table.shape.isKeyed && foldsRows(mergeRulesOf(table.schema, table.options));
  // A fold can give values that no file has.
  const isBounded = (section: Section) => section.length === 1 || !folds;
  const rangesOf = ({ file, schema }: PlannedFile) => fileRanges(table, file, schema);
  /** Holds for the first `rowCount` values from this end, or undefined if the statistics do not tell. */
  function firstValues(fromTop: boolean): Predicate | undefined {
    const bestFirst = (a: Datum, b: Datum) => (fromTop ? compareDatums(b, a) : compareDatums(a, b));
    const worst = new Map<Section, Datum>();
    for (const section of all.filter(isBounded)) {
      const ranges = section.map((planned) => rangesOf(planned)(fieldId));
      const ends = ranges.map((range) => (range?.nullCount === 0 ? range[fromTop ? 'min' : 'max'] : null));
      if (!ends.includes(null)) worst.set(section, ends.sort(bestFirst).at(-1) ?? null);
    }
    const ranked = [...worst].sort(([, a], [, b]) => bestFirst(a, b)).map(([section]) => section);
    const last = enoughOf(table, ranked, rowCount)?.at(-1);
    return last && { kind: 'compare', fieldId, comparison: fromTop ? '>=' : '<=', value: worst.get(last) ?? null };
  }
  const operands: Predicate[] = [{ kind: 'is-null', fieldId }];
  for (const fromTop of descending === undefined ? [false, true] : [descending]) {
    const bound = firstValues(fromTop);
    if (!bound) return plan;
    operands.push(bound);
  }
  const mayBeFirst = (planned: PlannedFile) => mayMatch({ kind: 'or', operands }, rangesOf(planned));
  return withSections(
    plan,
    all.filter((section) => !isBounded(section) || section.some(mayBeFirst)),
  );
}

/** Drops from a whole table's scan plan the files that a LIMIT, with or without ORDER BY, does not need. */
export function narrowPlan(plan: ScanPlan, demand: RowDemand): ScanPlan {
  if (demand.kind === 'count') return plan;
  return demand.kind === 'any'
    ? forAnyRows(plan, demand.rowCount)
    : forTopRows(plan, demand.rowCount, required(demand.order[0]));
}
