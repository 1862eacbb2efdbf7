import {
  foldsRows,
  isFloating,
  type MergeRules,
  mergeRulesOf,
  required,
  type Table,
  takesFastPath,
} from '@lochan/core/internal';
import { exactType } from '../sql-text/sql-type.js';
import { columnAggregate, loneValue, sortKey } from './column-aggregates.js';
import { foldStep, type Step } from './fold-step.js';
import { columnOf, IS_ADDITION, isFirstOver, keyTerms, valueColumns } from './row-columns.js';

/** Rows of a primary-key table, perhaps several for one key. */
export interface RowVersions {
  /** Gives the table's columns, _seq and _kind, and the columns named below. */
  readonly sql: string;
  /** Columns that set rows apart though their keys are equal. They pass through the merge. */
  readonly within: readonly string[];
  /** Columns that order a key's rows, oldest first, where `sequence.field` does not. */
  readonly arrival: readonly string[];
  /** False only if no row is a -U or a -D. */
  readonly mayRetract: boolean;
}

function ordering(table: Table, rules: MergeRules, arrival: readonly string[], newestFirst: boolean): string {
  const direction = (descending: boolean) =>
    `${descending === newestFirst ? 'ASC' : 'DESC'} NULLS ${newestFirst ? 'LAST' : 'FIRST'}`;
  const byField = rules.sequenceFields.map((field) => `${columnOf(table, field)} ${direction(rules.descending)}`);
  return [...byField, ...arrival.map((column) => `${column} ${direction(false)}`)].join(', ');
}

/** An ORDER BY list for a key's rows, in the order in which they are folded. */
export function oldestFirst(table: Table, arrival: readonly string[]): string {
  return ordering(table, mergeRulesOf(table.schema, table.options), arrival, false);
}

/** A window of each key's rows, in which the one that deduplicate or first-row keeps is the first. */
function pickWindow(
  table: Table,
  rules: MergeRules,
  { within, arrival }: Pick<RowVersions, 'within' | 'arrival'>,
): string {
  const order = ordering(table, rules, arrival, rules.engine === 'deduplicate');
  return `PARTITION BY ${[...within, ...keyTerms(table)].join(', ')} ORDER BY ${order}`;
}

function pickRows(table: Table, rules: MergeRules, versions: RowVersions): string {
  return `SELECT ${[valueColumns(table), '_seq', '_kind', ...versions.within].join(', ')} FROM (${versions.sql})
    ${rules.ignoreDelete ? `WHERE ${IS_ADDITION}` : ''} QUALIFY ${isFirstOver(table, pickWindow(table, rules, versions))}`;
}

/** The members of the fold's struct that a member's value depends on, itself included. */
function membersBehind(step: Step, member: string): string[] {
  const members = new Set([member]);
  for (const known of members) {
    for (const [, used = ''] of step.get(known)?.matchAll(/_(?:acc|row)\.(\w+)/g) ?? []) {
      if (step.has(used)) members.add(used);
    }
  }
  return [...members];
}

/** Each column is folded by itself, so that a query pays only for those that it reads. */
function foldRows(table: Table, rules: MergeRules, { sql, within, arrival, mayRetract }: RowVersions): string {
  const step = foldStep(table, rules);
  const types = new Map(table.schema.fields.map((field) => [columnOf(table, field), exactType(field.type)]));
  types.set('_kind', 'TINYINT');
  function reduced(column: string): string {
    const members = membersBehind(step, column);
    const struct = (sqlOf: (member: string) => string) =>
      `{${members.map((member) => `'${member}': CAST(${sqlOf(member)} AS ${types.get(member) ?? 'BOOLEAN'})`).join(', ')}}`;
    const rows = `list_select(list(${struct((member) => (types.has(member) ? member : 'false'))}), list_grade_up(list(_age), 'ASC'))`;
    const start = struct((member) => (types.has(member) ? 'NULL' : 'false'));
    return `struct_extract(list_reduce(${rows}, lambda _acc, _row: ${struct((member) => required(step.get(member)))}, ${start}), '${column}')`;
  }
  const usesAggregates = takesFastPath('column-aggregates');
  // A lone row bypasses the engine, as in Java: a lone -D stays a -D.
  const folded = (column: string, lone: string, aggregate: string | undefined) =>
    `CASE WHEN count(*) = 1 THEN ${lone} ELSE CAST(${(usesAggregates && aggregate) || reduced(column)} AS ${types.get(column)}) END`;
  const columns = table.schema.fields.map((field) => {
    const column = columnOf(table, field);
    // Keys come from the grouping where they can, so that a filter on them passes below the merge.
    if (table.shape.keyFields.includes(field)) return isFloating(field.type) ? `first(${column})` : column;
    return folded(column, loneValue(column, field.type), columnAggregate(table, rules, field, mayRetract));
  });
  const age = sortKey([
    ...rules.sequenceFields.map((field) => [columnOf(table, field), rules.descending] as const),
    ...arrival.map((column) => [column, false] as const),
  ]);
  const results = [...columns, 'max(_seq)', folded('_kind', 'first(_kind)', mayRetract ? undefined : '0'), ...within];
  return `SELECT * FROM (SELECT ${results.join(', ')} FROM (SELECT *, ${age} AS _age FROM (${sql}))
    GROUP BY ${[...within, ...keyTerms(table)].join(', ')}) AS _folded(${[valueColumns(table), '_seq', '_kind', ...within].join(', ')})`;
}

/**
 * The one definition of each merge engine, for reading, writing and compaction. It gives one row for each key, with
 * the table's columns, _seq, _kind and the `within` columns. A key that ends retracted keeps its -U or -D row.
 */
export function applyMergeEngine(table: Table, versions: RowVersions): string {
  const rules = mergeRulesOf(table.schema, table.options);
  return (foldsRows(rules) ? foldRows : pickRows)(table, rules, versions);
}

/** Of a key's rows above level 0, keeps only the one at the lowest level. */
export function withoutSuperseded(table: Table, sql: string, within: readonly string[]): string {
  const window = `PARTITION BY ${[...within, ...keyTerms(table)].join(', ')}`;
  return `SELECT * FROM (${sql}) QUALIFY _level = 0 OR _level = min(nullif(_level, 0)) OVER (${window})`;
}

const STORED_ARRIVAL = ['_seq', '_rank'];

/** The rows read from files that deduplicate or first-row drops for another row of their key, with all their columns. */
export function losingRows(table: Table, sql: string, within: readonly string[]): string {
  const window = pickWindow(table, mergeRulesOf(table.schema, table.options), { within, arrival: STORED_ARRIVAL });
  return `SELECT * FROM (${sql}) QUALIFY row_number() OVER (${window}) > 1`;
}

/** The rows whose key another row has too. */
export function sharedRows(table: Table, sql: string, within: readonly string[]): string {
  return `SELECT * FROM (${sql}) QUALIFY count(*) OVER (PARTITION BY ${[...within, ...keyTerms(table)].join(', ')}) > 1`;
}

/** After a lookup, a row above level 0 already includes every older one. */
function wouldCountTwice(table: Table, { engine, sequenceFields }: MergeRules): boolean {
  return table.shape.needsLookup && engine !== 'first-row' && (engine !== 'deduplicate' || sequenceFields.length > 0);
}

/** Whether merging stored rows does nothing but drop the `losingRows`. */
export function keepsOneRow(table: Table, mayRetract: boolean): boolean {
  const rules = mergeRulesOf(table.schema, table.options);
  return !foldsRows(rules) && !wouldCountTwice(table, rules) && !(rules.ignoreDelete && mayRetract);
}

/** Merges rows read from files, which also have _level and _rank. */
export function mergeStoredRows(table: Table, sql: string, within: readonly string[], mayRetract = true): string {
  const isSuperseded = wouldCountTwice(table, mergeRulesOf(table.schema, table.options));
  const rows = isSuperseded ? withoutSuperseded(table, sql, within) : sql;
  return applyMergeEngine(table, { sql: rows, within, arrival: STORED_ARRIVAL, mayRetract });
}
