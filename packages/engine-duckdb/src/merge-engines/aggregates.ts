import type { Aggregate, AggregateName, DataType } from '@lochan/core/internal';
import { structMember } from '../sql-text/map-leaves.js';
import { quoteText } from '../sql-text/quote.js';
import { raise } from '../sql-text/raise.js';
import { exactType } from '../sql-text/sql-type.js';

/** SQL for a column's stored value and for the value that arrives. */
export interface Operands {
  readonly stored: string;
  readonly given: string;
  readonly type: DataType;
  readonly aggregate: Aggregate;
}

interface AggregateSql {
  add(operands: Operands): string;
  retract?(operands: Operands): string;
}

/** Where one side is NULL, the result is the other. */
function ofBoth({ stored, given }: Operands, combined: string): string {
  return `CASE WHEN ${stored} IS NULL THEN ${given} WHEN ${given} IS NULL THEN ${stored} ELSE ${combined} END`;
}

function whenBoth({ stored, given }: Operands, combined: string): string {
  return `CASE WHEN ${stored} IS NULL OR ${given} IS NULL THEN ${stored} ELSE ${combined} END`;
}

/** A decimal's digits as a whole number, on which products and quotients are exact. */
function unscaled(value: string): string {
  return `CAST(replace(CAST(${value} AS VARCHAR), '.', '') AS HUGEINT)`;
}

/** The decimal whose digits are the quotient, rounded half away from zero. */
function decimalQuotient(dividend: string, divisor: string, type: DataType & { scale: number }): string {
  const digits = `sign(${dividend}) * sign(${divisor}) * ((abs(${dividend}) + abs(${divisor}) // 2) // abs(${divisor}))`;
  return `CAST(CAST(${digits} AS VARCHAR) || 'e-${type.scale}' AS ${exactType(type)})`;
}

function multiply({ stored, given, type }: Operands): string {
  if (type.kind !== 'DECIMAL') return `${stored} * ${given}`;
  return decimalQuotient(
    `(${unscaled(stored)} * ${unscaled(given)})`,
    `CAST(${10n ** BigInt(type.scale)} AS HUGEINT)`,
    type,
  );
}

function divide({ stored, given, type }: Operands): string {
  if (type.kind === 'FLOAT' || type.kind === 'DOUBLE') return `${stored} / ${given}`;
  const quotient =
    type.kind === 'DECIMAL'
      ? decimalQuotient(`(${unscaled(stored)} * ${10n ** BigInt(type.scale)})`, unscaled(given), type)
      : `${stored} // ${given}`;
  return `CASE WHEN ${given} = 0 THEN ${raise('division_by_zero', 'A product cannot retract the value 0.')} ELSE ${quotient} END`;
}

function occurrences(list: string, test: (item: string) => string): string {
  return `len(list_filter(${list}, lambda _other: ${test('_other')}))`;
}

const equalTo = (value: string) => (item: string) => `${item} IS NOT DISTINCT FROM ${value}`;

function withoutRepeats(list: string): string {
  return `list_filter(${list}, lambda _item, _at: list_position(${list}, _item) = _at)`;
}

function joinTexts({ stored, given, aggregate }: Operands): string {
  const delimiter = quoteText(aggregate.delimiter);
  const isBlank = (text: string) => `coalesce(regexp_full_match(${text}, '\\s*'), true)`;
  const fresh = `list_filter(${withoutRepeats(`string_split(${given}, ${delimiter})`)}, lambda _piece: NOT ${isBlank('_piece')} AND NOT list_contains(string_split(${stored}, ${delimiter}), _piece))`;
  const joined = aggregate.distinct
    ? `list_aggregate(list_concat([${stored}], ${fresh}), 'string_agg', ${delimiter})`
    : `${stored} || ${delimiter} || ${given}`;
  return `CASE WHEN ${isBlank(given)} THEN ${stored} WHEN ${isBlank(stored)} THEN ${given} ELSE ${joined} END`;
}

function collect(operands: Operands): string {
  const all = ofBoth(operands, `list_concat(${operands.stored}, ${operands.given})`);
  return operands.aggregate.distinct ? withoutRepeats(all) : all;
}

/** Each retracted element cancels its first remaining occurrence. */
function uncollect({ stored, given }: Operands): string {
  return `list_filter(${stored}, lambda _item, _at: ${occurrences(`${stored}[1:_at]`, equalTo('_item'))} > ${occurrences(given, equalTo('_item'))})`;
}

function withoutKeys({ stored, given }: Operands): string {
  return `map_from_entries(list_filter(map_entries(${stored}), lambda _entry: NOT map_contains(${given}, ${structMember('_entry', 'key')})))`;
}

function sameElement({ nestedKey }: Aggregate, element: string): (other: string) => string {
  if (nestedKey.length === 0) return equalTo(element);
  return (other) =>
    nestedKey.map((name) => equalTo(structMember(element, name))(structMember(other, name))).join(' AND ');
}

/** A key keeps the place where it first came, with the element that came last. */
function updateNested({ stored, given, aggregate }: Operands): string {
  const all = `list_filter(list_concat(${stored}, ${given}), lambda _present: _present IS NOT NULL)`;
  const same = sameElement(aggregate, '_item');
  const firsts = `list_filter(${all}, lambda _item, _at: ${occurrences(`${all}[1:_at]`, same)} = 1)`;
  const updated =
    aggregate.nestedKey.length === 0
      ? all
      : `list_transform(${firsts}, lambda _item: list_filter(${all}, lambda _other: ${same('_other')})[-1])`;
  const limit = aggregate.countLimit === undefined ? '' : `[1:greatest(${aggregate.countLimit}, len(${stored}))]`;
  return `CASE WHEN ${given} IS NULL THEN ${stored} ELSE ${updated}${limit} END`;
}

const firstNonNull: AggregateSql = { add: ({ stored, given }) => `coalesce(${stored}, ${given})` };

/** `first_value` keeps what is stored; the fold itself lets the first row in. */
const AGGREGATES: Readonly<Record<AggregateName, AggregateSql>> = {
  sum: {
    add: (operands) => ofBoth(operands, `${operands.stored} + ${operands.given}`),
    retract: ({ stored, given }) =>
      `CASE WHEN ${stored} IS NULL THEN -${given} WHEN ${given} IS NULL THEN ${stored} ELSE ${stored} - ${given} END`,
  },
  product: {
    add: (operands) => ofBoth(operands, multiply(operands)),
    retract: (operands) => whenBoth(operands, divide(operands)),
  },
  min: { add: ({ stored, given }) => `least(${stored}, ${given})` },
  max: { add: ({ stored, given }) => `greatest(${stored}, ${given})` },
  first_value: { add: ({ stored }) => stored },
  last_value: { add: ({ given }) => given, retract: () => 'NULL' },
  first_non_null_value: firstNonNull,
  first_not_null_value: firstNonNull,
  last_non_null_value: {
    add: ({ stored, given }) => `coalesce(${given}, ${stored})`,
    retract: ({ stored, given }) => `CASE WHEN ${given} IS NULL THEN ${stored} END`,
  },
  listagg: { add: joinTexts },
  bool_and: { add: (operands) => ofBoth(operands, `${operands.stored} AND ${operands.given}`) },
  bool_or: { add: (operands) => ofBoth(operands, `${operands.stored} OR ${operands.given}`) },
  collect: { add: collect, retract: (operands) => whenBoth(operands, uncollect(operands)) },
  merge_map: {
    add: (operands) => ofBoth(operands, `map_concat(${operands.stored}, ${operands.given})`),
    retract: (operands) => whenBoth(operands, withoutKeys(operands)),
  },
  nested_update: {
    add: updateNested,
    retract: (operands) => {
      const { stored, given, aggregate } = operands;
      return whenBoth(
        operands,
        `list_filter(${stored}, lambda _item: _item IS NOT NULL AND ${occurrences(given, sameElement(aggregate, '_item'))} = 0)`,
      );
    },
  },
};

/** Whether the aggregate function accepts -U and -D rows, by undoing or by ignoring them. */
export function canRetract(aggregate: Aggregate): boolean {
  return aggregate.ignoreRetract || AGGREGATES[aggregate.name].retract !== undefined;
}

export function cannotRetractMessage(aggregate: Aggregate, column: string): string {
  return `${aggregate.name} cannot take back a value of "${column}", so the table cannot take -U or -D rows. Set fields.${column}.ignore-retract to true.`;
}

/** SQL for the aggregate's value after the arriving value is added to the stored one. */
export function addSql(operands: Operands): string {
  return AGGREGATES[operands.aggregate.name].add(operands);
}

/** Like `addSql`, for an arriving value that is older than the stored one by its sequence group. */
export function addEarlierSql(operands: Operands): string {
  const { aggregate, stored, given } = operands;
  // Java appends to a collection whichever came first.
  return addSql(
    aggregate.name === 'collect' && !aggregate.ignoreRetract ? operands : { ...operands, stored: given, given: stored },
  );
}

/** SQL for the aggregate's value after the arriving value is retracted. It raises an error if that is unsupported. */
export function retractSql(operands: Operands, column: string): string {
  const { aggregate, stored } = operands;
  if (aggregate.ignoreRetract) return stored;
  return (
    AGGREGATES[aggregate.name].retract?.(operands) ?? raise('not_supported', cannotRetractMessage(aggregate, column))
  );
}
