import type { Field, MergeRules, SequenceGroup, Table } from '@lochan/core/internal';
import { raise } from '../sql-text/raise.js';
import { addEarlierSql, addSql, type Operands, retractSql } from './aggregates.js';
import { columnOf } from './row-columns.js';

// The partial-update and aggregation merge engines fold a key's rows into one, oldest first, with `list_reduce`. This
// file builds the SQL of one step, in which `_acc` is the row so far and `_row` the next. Under partial-update a
// column's step is in essence `coalesce(_row.c1, _acc.c1)`, so (1, 'a', NULL) then (1, NULL, 'b') give (1, 'a', 'b').
// Under aggregation with sum, (1, 10) then (1, 5) give (1, 15), and a -D row (1, 5) takes that back to (1, 10).
// Besides the columns, both structs have _kind, and flags that are false until a step sets them.

export const PARTIAL_UPDATE_REFUSES_DELETES =
  'A partial-update table takes -U and -D rows only with ignore-delete, partial-update.remove-record-on-delete or sequence groups.';

const RETRACTS = '_row._kind IN (1, 3)';

/** Members of the fold's struct, each with its value after a step. */
export type Step = Map<string, string>;

function firstMatch(branches: readonly (readonly [condition: string, value: string])[], otherwise: string): string {
  const live = branches.filter(([condition]) => condition !== 'false');
  return live.length === 0
    ? otherwise
    : `CASE ${live.map(([when, then]) => `WHEN ${when} THEN ${then}`).join(' ')} ELSE ${otherwise} END`;
}

/** Whether the arriving row's sequence is at least the stored one, with NULL as the least value. */
function isNotOlder(table: Table, { sequence }: SequenceGroup): string {
  return sequence.reduceRight((onTie, field) => {
    const column = columnOf(table, field);
    return `CASE WHEN _row.${column} IS NOT DISTINCT FROM _acc.${column} THEN ${onTie} ELSE coalesce(_row.${column} > _acc.${column}, _acc.${column} IS NULL) END`;
  }, 'true');
}

function isBlank(table: Table, { sequence }: SequenceGroup): string {
  return `(${sequence.map((field) => `_row.${columnOf(table, field)} IS NULL`).join(' AND ')})`;
}

/** Whether the arriving row removes the whole row, and starts it afresh from its own values. */
export function removesRow(table: Table, rules: MergeRules): string {
  if (rules.removeOnDelete) return '_row._kind = 3';
  const groups = rules.groups.filter((group) => group.removesRow);
  if (groups.length === 0) return 'false';
  return `(_row._kind = 3 AND (${groups.map((group) => `NOT ${isBlank(table, group)} AND ${isNotOlder(table, group)}`).join(' OR ')}))`;
}

interface ColumnFold {
  readonly stored: string;
  readonly given: string;
  readonly add: string | undefined;
  readonly addEarlier: string | undefined;
  readonly retract: string | undefined;
}

/** `counts` tells whether the arriving row's value is added; `first_value` needs to remember if one ever was. */
function columnFold(
  table: Table,
  rules: MergeRules,
  field: Field,
  step: Step,
  counts: string,
  stored: string,
): ColumnFold {
  const column = columnOf(table, field);
  const given = `_row.${column}`;
  const aggregate = rules.aggregates.get(field.id);
  if (!aggregate) return { stored, given, add: undefined, addEarlier: undefined, retract: undefined };
  const operands: Operands = { stored, given, type: field.type, aggregate };
  const fold = {
    stored,
    given,
    add: addSql(operands),
    addEarlier: addEarlierSql(operands),
    retract: retractSql(operands, field.name),
  };
  if (aggregate.name !== 'first_value') return fold;
  step.set(`_has_${column}`, `NOT (${removesRow(table, rules)}) AND (_acc._has_${column} OR ${counts})`);
  return { ...fold, add: `CASE WHEN _acc._has_${column} THEN ${stored} ELSE ${given} END` };
}

function aggregationStep(table: Table, rules: MergeRules): Step {
  const removes = removesRow(table, rules);
  const step: Step = new Map([['_kind', firstMatch([[removes, '3']], '0')]]);
  for (const field of table.schema.fields) {
    const column = columnOf(table, field);
    const { given, add, retract } = columnFold(table, rules, field, step, `NOT ${RETRACTS}`, `_acc.${column}`);
    const isKey = table.schema.primaryKeys.includes(field.name);
    step.set(
      column,
      isKey
        ? given
        : firstMatch(
            [
              [removes, given],
              [RETRACTS, retract ?? 'NULL'],
            ],
            add ?? given,
          ),
    );
  }
  return step;
}

function partialColumn(table: Table, rules: MergeRules, field: Field, step: Step): string {
  const column = columnOf(table, field);
  const group = rules.groups.findLast(({ guarded, sequence }) => guarded.includes(field) || sequence.includes(field));
  // A key whose first row retracts starts from that row's values.
  const before = `CASE WHEN ${RETRACTS} AND NOT _acc._started THEN _row.${column} ELSE _acc.${column} END`;
  const counts = `NOT ${RETRACTS}${group ? ` AND NOT ${isBlank(table, group)}` : ''}`;
  const { stored, given, add, addEarlier, retract } = columnFold(table, rules, field, step, counts, `(${before})`);
  const removal = [removesRow(table, rules), given] as const;
  if (!group) return firstMatch([removal, [RETRACTS, stored]], `coalesce(${given}, ${stored})`);
  const skipped = [
    rules.ignoreDelete ? `${isBlank(table, group)} OR ${RETRACTS}` : isBlank(table, group),
    stored,
  ] as const;
  const notOlder = isNotOlder(table, group);
  if (group.sequence.includes(field)) return firstMatch([removal, skipped, [notOlder, given]], stored);
  const retracted = retract ?? firstMatch([[notOlder, 'NULL']], stored);
  return firstMatch([removal, skipped, [RETRACTS, retracted], [notOlder, add ?? given]], addEarlier ?? stored);
}

function partialUpdateStep(table: Table, rules: MergeRules): Step {
  const takesRetractions = rules.ignoreDelete || rules.removeOnDelete || rules.groups.length > 0;
  const refusal = [
    takesRetractions ? 'false' : RETRACTS,
    raise('not_supported', PARTIAL_UPDATE_REFUSES_DELETES),
  ] as const;
  const step: Step = new Map([
    ['_kind', firstMatch([refusal, [removesRow(table, rules), '3'], [`${RETRACTS} AND NOT _acc._inserted`, '3']], '0')],
    ['_started', 'true'],
    ['_inserted', `_acc._inserted OR NOT ${RETRACTS}`],
  ]);
  for (const field of table.schema.fields) step.set(columnOf(table, field), partialColumn(table, rules, field, step));
  return step;
}

/** The SQL of one fold step for the table's merge engine, which is aggregation or partial-update. */
export function foldStep(table: Table, rules: MergeRules): Step {
  return rules.engine === 'aggregation' ? aggregationStep(table, rules) : partialUpdateStep(table, rules);
}
