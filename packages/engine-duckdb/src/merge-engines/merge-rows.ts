import { isFloating, type MergeRules, mergeRulesOf, type Table } from '@lochan/core/internal';
import { exactType } from '../sql-text/sql-type.js';
import { foldStep } from './fold-step.js';
import { columnOf, IS_ADDITION, isFirstOver, keyTerms, valueColumns } from './row-columns.js';

/** Rows of a primary-key table, perhaps several for one key. */
export interface RowVersions {
  /** Gives the table's columns, _seq and _kind, and the columns named below. */
  readonly sql: string;
  /** Columns that set rows apart though their keys are equal. They pass through the merge. */
  readonly within: readonly string[];
  /** Columns that order a key's rows, oldest first, where `sequence.field` does not. */
  readonly arrival: readonly string[];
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
function pickWindow(table: Table, rules: MergeRules, { within, arrival }: RowVersions): string {
  const order = ordering(table, rules, arrival, rules.engine === 'deduplicate');
  return `PARTITION BY ${[...within, ...keyTerms(table)].join(', ')} ORDER BY ${order}`;
}

function pickRows(table: Table, rules: MergeRules, versions: RowVersions): string {
  return `SELECT ${[valueColumns(table), '_seq', '_kind', ...versions.within].join(', ')} FROM (${versions.sql})
    ${rules.ignoreDelete ? `WHERE ${IS_ADDITION}` : ''} QUALIFY ${isFirstOver(table, pickWindow(table, rules, versions))}`;
}

function foldRows(table: Table, rules: MergeRules, { sql, within, arrival }: RowVersions): string {
  const step = foldStep(table, rules).set('_seq', 'greatest(_acc._seq, _row._seq)');
  const types = new Map([
    ...table.schema.fields.map((field) => [columnOf(table, field), exactType(field.type)] as const),
    ['_seq', 'BIGINT'],
    ['_kind', 'TINYINT'],
  ]);
  const struct = (sqlOf: (member: string) => string) =>
    `{${[...step.keys()].map((member) => `'${member}': CAST(${sqlOf(member)} AS ${types.get(member) ?? 'BOOLEAN'})`).join(', ')}}`;
  const row = struct((member) => (types.has(member) ? member : 'false'));
  const start = struct((member) => (types.has(member) ? 'NULL' : 'false'));
  // Keys come from the grouping where they can, so that a filter on them passes below the merge.
  const grouped = table.shape.keyFields
    .filter((field) => !isFloating(field.type))
    .map((field) => columnOf(table, field));
  const passed = [...within, ...grouped].map((column) => `${column}, `).join('');
  const columns = [...types.keys()].map((column) =>
    grouped.includes(column) ? column : `_merged.${column} AS ${column}`,
  );
  const lists = `SELECT ${passed}list(${row} ORDER BY ${ordering(table, rules, arrival, false)}) AS _rows
    FROM (${sql}) GROUP BY ${[...within, ...keyTerms(table)].join(', ')}`;
  // A lone row bypasses the engine, as in Java: a lone -D stays a -D.
  const folded = `list_reduce(_rows, lambda _acc, _row: ${struct((member) => step.get(member) ?? 'NULL')}, ${start})`;
  return `SELECT ${[...columns, ...within].join(', ')}
    FROM (SELECT ${passed}CASE WHEN len(_rows) = 1 THEN _rows[1] ELSE ${folded} END AS _merged FROM (${lists}))`;
}

/**
 * The one definition of each merge engine, for reading, writing and compaction. It gives one row for each key, with
 * the table's columns, _seq, _kind and the `within` columns. A key that ends retracted keeps its -U or -D row.
 */
export function applyMergeEngine(table: Table, versions: RowVersions): string {
  const rules = mergeRulesOf(table.schema, table.options);
  return (rules.engine === 'deduplicate' || rules.engine === 'first-row' ? pickRows : foldRows)(table, rules, versions);
}

/** Of a key's rows above level 0, keeps only the one at the lowest level. */
export function withoutSuperseded(table: Table, sql: string, within: readonly string[]): string {
  const window = `PARTITION BY ${[...within, ...keyTerms(table)].join(', ')}`;
  return `SELECT * FROM (${sql}) QUALIFY _level = 0 OR _level = min(nullif(_level, 0)) OVER (${window})`;
}

const STORED_ARRIVAL = ['_seq', '_rank'];

/** The rows read from files that deduplicate drops for another row of their key, with all their columns. */
export function losingRows(table: Table, sql: string, within: readonly string[]): string {
  const window = pickWindow(table, mergeRulesOf(table.schema, table.options), { sql, within, arrival: STORED_ARRIVAL });
  return `SELECT * FROM (${sql}) QUALIFY row_number() OVER (${window}) > 1`;
}

/** Merges rows read from files, which also have _level and _rank. */
export function mergeStoredRows(table: Table, sql: string, within: readonly string[]): string {
  const { engine, sequenceFields } = mergeRulesOf(table.schema, table.options);
  // After a lookup, a row above level 0 already includes every older one.
  const wouldCountTwice =
    table.shape.needsLookup && engine !== 'first-row' && (engine !== 'deduplicate' || sequenceFields.length > 0);
  return applyMergeEngine(table, {
    sql: wouldCountTwice ? withoutSuperseded(table, sql, within) : sql,
    within,
    arrival: STORED_ARRIVAL,
  });
}
