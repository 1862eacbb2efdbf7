import { isBinary, isInteger, isNumeric, isText, type ScalarType, type SizedType } from '@lochan/core/internal';
import { castToNumber } from './cast-to-number.js';
import { castToTemporal } from './cast-to-temporal.js';
import { castToText } from './cast-to-text.js';
import { unparsable } from './unparsable.js';

/** DuckDB's lengths are 32-bit, and no value comes near this one. */
const ENDLESS = 2 ** 30;

function isSameType(from: ScalarType, to: ScalarType): boolean {
  const parameters = (type: ScalarType) =>
    ['length' in type && type.length, 'precision' in type && type.precision, 'scale' in type && type.scale].join();
  return from.kind === to.kind && parameters(from) === parameters(to);
}

function fitText(text: string, to: SizedType): string {
  if (to.kind === 'CHAR') return `rpad(${text}, ${to.length}, ' ')`;
  return to.length >= ENDLESS ? text : `left(${text}, ${to.length})`;
}

function fitBytes(bytes: string, to: SizedType): string {
  if (to.kind === 'BINARY') return `(${bytes} || unhex(repeat('00', ${to.length})))[1:${to.length}]`;
  return to.length >= ENDLESS ? bytes : `(${bytes})[1:${to.length}]`;
}

function castToBoolean(value: string, from: ScalarType): string | undefined {
  if (isInteger(from)) return `(${value} <> 0)`;
  if (!isText(from)) return undefined;
  return `CASE WHEN lower(${value}) IN ('t', 'true', 'y', 'yes', '1') THEN true
    WHEN lower(${value}) IN ('f', 'false', 'n', 'no', '0') THEN false ELSE ${unparsable(value, 'BOOLEAN')} END`;
}

/** SQL that casts a scalar as Java Paimon does. Undefined where Paimon has no cast between the types. */
export function castScalar(value: string, from: ScalarType, to: ScalarType): string | undefined {
  if (isSameType(from, to)) return value;
  if (isText(to)) {
    // Java fits only these to the new length.
    const isFitted = isText(from) || isNumeric(from) || from.kind === 'BOOLEAN';
    return isFitted ? fitText(castToText(value, from), to) : castToText(value, from);
  }
  if (isBinary(to)) {
    if (isText(from)) return fitBytes(`encode(${value})`, to);
    return isBinary(from) ? fitBytes(value, to) : undefined;
  }
  if (to.kind === 'BOOLEAN') return castToBoolean(value, from);
  return isNumeric(to) ? castToNumber(value, from, to) : castToTemporal(value, from, to);
}
