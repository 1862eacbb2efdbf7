// Paimon's casts never fail on a number or a length: 3000000000 read as an INT is -1294967296, and 'abc' read as a
// VARCHAR(2) is 'ab'. This file builds the conditions that tell such values from those that a new type keeps.
import {
  type DataType,
  holdsEveryValue,
  isBinary,
  isFloating,
  isInteger,
  isNumeric,
  isScalar,
  isText,
  isTimestamp,
  multisetAsMap,
  type ScalarType,
} from '@lochan/core/internal';
import { structMember, transformList } from '../../sql-text/map-leaves.js';
import { quoteText } from '../../sql-text/quote.js';
import { raise } from '../../sql-text/raise.js';
import { shownValue } from '../../sql-text/shown-value.js';
import { castScalar } from './cast-scalar.js';
import { castToText } from './cast-to-text.js';
import { evolveColumn } from './evolve-column.js';

/** A leading zero marks a code, such as a postcode, which would not come back from a number. */
const NUMBER_TEXT = '[+-]?((0|[1-9][0-9]*)([.][0-9]*)?|[.][0-9]+)([eE][+-]?[0-9]+)?|NaN|[+-]?Infinity';
const CLOCK_TEXT = '[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.][0-9]+)?)?';

const matches = (text: string, pattern: string) => `regexp_full_match(${text}, ${quoteText(pattern)})`;

function significantDigits(text: string): string {
  return `trim(regexp_replace(split_part(lower(${text}), 'e', 1), '[^0-9]', '', 'g'), '0')`;
}

function keepsText(text: string, cast: string, to: ScalarType): string {
  const fractionFits = (digits: number) => `length(rtrim(split_part(${text}, '.', 2), '0')) <= ${digits}`;
  if (isNumeric(to)) {
    const sameDigits = `${significantDigits(text)} = ${significantDigits(`CAST(${cast} AS VARCHAR)`)}`;
    return `${matches(text, NUMBER_TEXT)} AND ${sameDigits}`;
  }
  if (isBinary(to)) return `${cast} = encode(${text})`;
  if (to.kind === 'DATE') return `TRY_CAST(${text} AS TIMESTAMP) = ${cast}`;
  if (to.kind === 'TIME') return `${matches(text, CLOCK_TEXT)} AND ${fractionFits(Math.min(3, to.precision))}`;
  // Java takes a whole number as a count of time units.
  return isTimestamp(to) ? `NOT ${matches(text, '-?[0-9]+')} AND ${fractionFits(to.precision)}` : 'true';
}

function keepsScalar(value: string, cast: string, from: ScalarType, to: ScalarType): string {
  if (isText(to)) {
    const text = castToText(value, from);
    const isValid = isBinary(from) ? ` AND encode(${text}) = ${value}` : '';
    return `${cast} = ${text} AND length(${text}) <= ${to.length}${isValid}`;
  }
  if (isText(from)) return keepsText(value, cast, to);
  if (from.kind === 'BOOLEAN') return 'true';
  if (isBinary(to)) return `${cast} = ${value}`;
  if (to.kind === 'TIME' && from.kind === 'TIME')
    return `epoch_us(${value}) % ${10 ** Math.max(0, 6 - to.precision)} = 0`;
  const comesBack = `${castScalar(cast, to, from) ?? 'NULL'} = ${value}`;
  // The cast from a float stops at the ends of an integer type, where the way back would hide it.
  const isCrossing = (isFloating(from) && isInteger(to)) || (isInteger(from) && isFloating(to));
  return isCrossing ? `${comesBack} AND TRY_CAST(${value} AS HUGEINT) = TRY_CAST(${cast} AS HUGEINT)` : comesBack;
}

/** True if the cast of a scalar gives another value, or NULL. It may fail instead, as on text that is no number. */
function isChanged(value: string, cast: string, from: ScalarType, to: ScalarType): string {
  return `(${shownValue(cast, to)} IS NULL OR (${keepsScalar(value, cast, from, to)}) IS NOT TRUE)`;
}

/** SQL that is true if any scalar in a value, of an exact type, is lost in the new type. It is never NULL. */
export function losesValue(value: string, before: DataType, after: DataType, depth = 0): string {
  if (holdsEveryValue(before, after)) return 'false';
  const [from, to] = [multisetAsMap(before), multisetAsMap(after)];
  const anyItem = (list: string, itemFrom: DataType, itemTo: DataType) => {
    const flags = transformList(list, depth, (item) => losesValue(item, itemFrom, itemTo, depth + 1));
    return `coalesce(list_contains(${flags}, true), false)`;
  };
  if (from.kind === 'ARRAY' && to.kind === 'ARRAY') return anyItem(value, from.element, to.element);
  if (from.kind === 'MAP' && to.kind === 'MAP')
    return `(${anyItem(`map_keys(${value})`, from.key, to.key)} OR ${anyItem(`map_values(${value})`, from.value, to.value)})`;
  if (from.kind === 'ROW' && to.kind === 'ROW') {
    const members = to.fields.flatMap(({ id, type }) => {
      const old = from.fields.find((field) => field.id === id);
      return old ? losesValue(structMember(value, old.name), old.type, type, depth) : [];
    });
    return `(${members.join(' OR ')})`;
  }
  // Only Java makes text of a nested value, and it cuts nothing.
  if (!isScalar(from) || !isScalar(to)) return 'false';
  const cast = castScalar(value, from, to);
  return `CASE WHEN ${value} IS NULL THEN false ELSE ${cast === undefined ? 'true' : isChanged(value, `(${cast})`, from, to)} END`;
}

/** SQL that fails the query, for a value from before a change of type that the column can no longer hold. */
export function lostValueError(column: string): string {
  return raise(
    'invalid_value',
    `An earlier value of "${column}" does not fit the type that the column has now. Read a range after the change of type, read the old snapshot with VERSION AS OF, or widen the column again.`,
  );
}

/** Like `evolveColumn`, but fails on a value that the new type would not keep. */
export function evolveExactly(value: string, from: DataType, to: DataType, column: string): string {
  const evolved = evolveColumn(value, from, to);
  if (holdsEveryValue(from, to)) return evolved;
  return `CASE WHEN ${losesValue(value, from, to)} THEN ${lostValueError(column)} ELSE ${evolved} END`;
}
