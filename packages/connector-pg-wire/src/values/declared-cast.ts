// `x::type` as it is written: the type's name, and what its modifiers do to the value.
import { unsupported } from '../runtime/errors.js';
import { duckDbInterval, readInterval } from '../runtime/interval.js';
import type { TypeName } from '../syntax/tree.js';
import { convert } from './cast.js';
import { arrayOf, decimal, isScalarName, MAX_DIGITS, type Scalar, type SqlType, TYPES } from './sql-type.js';
import { make, mapItems, plainCast, retyped, textValue, type Value } from './value.js';

const SPELLINGS = new Map<string, Scalar | 'varchar' | 'bpchar' | 'name'>([
  ['boolean', 'bool'],
  ['smallint', 'int2'],
  ['int', 'int4'],
  ['integer', 'int4'],
  ['bigint', 'int8'],
  ['oid', 'int8'],
  ['decimal', 'numeric'],
  ['dec', 'numeric'],
  ['real', 'float4'],
  ['float', 'float8'],
  ['double', 'float8'],
  ['double precision', 'float8'],
  ['unknown', 'text'],
  ['string', 'text'],
  ['name', 'name'],
  ['varchar', 'varchar'],
  ['character varying', 'varchar'],
  ['char varying', 'varchar'],
  ['char', 'bpchar'],
  ['character', 'bpchar'],
  ['nchar', 'bpchar'],
  ['bpchar', 'bpchar'],
  ['"char"', 'bpchar'],
]);

/** Postgres's types whose namesakes in DuckDB are different things. */
const REFUSED = /^(bit|bit varying|varbit|inet|money|xml|point|tsvector|tsquery|jsonpath)$/;

/** Postgres's internal name of a type, such as `int4` for `integer`. A cast's result column gets this name. */
export const internalName = ({ name }: TypeName): string => (name === 'oid' ? name : (SPELLINGS.get(name) ?? name));

/** Undefined for a type that only DuckDB or the lake has. */
export function declaredType(written: TypeName): SqlType | undefined {
  const name = SPELLINGS.get(written.name) ?? written.name;
  const [first, second = 0] = written.modifiers;
  let type: SqlType;
  if (name === 'varchar' || name === 'bpchar' || name === 'name') {
    const isOne = name === 'bpchar' && written.name !== name;
    type = { name: 'text', label: name, length: first ?? (isOne ? 1 : undefined) };
  } else if (name === 'numeric' && first !== undefined) {
    if (second < 0 || second > Math.min(first, MAX_DIGITS))
      throw unsupported(`numeric(${first},${second}) is not supported.`);
    type = decimal(first, second);
  } else if (isScalarName(name))
    type = TYPES[written.name === 'float' && first !== undefined && first <= 24 ? 'float4' : name];
  else return undefined;
  return written.dimensions > 0 ? arrayOf(type) : type;
}

function toText(value: Value, type: SqlType): Value {
  const text = convert(value, TYPES.text);
  const { length, label } = type;
  if (typeof text.constant === 'string') {
    const cut = length === undefined ? text.constant : [...text.constant].slice(0, length).join('');
    return { ...textValue(label === 'bpchar' ? cut.replace(/ +$/, '') : cut), type };
  }
  const cut = length === undefined ? text : make(type, `left($1, ${length})`, text);
  return label === 'bpchar' ? make(type, "rtrim($1, ' ')", cut) : retyped(cut, type);
}

/** Rounds the seconds of a time or a timestamp. */
function rounded(value: Value, decimals: number): Value {
  const step = 10 ** (6 - decimals);
  if (value.type.name === 'time') {
    const stamp = rounded(make(TYPES.timestamp, "DATE '2000-01-01' + $1", value), decimals);
    return plainCast(stamp, value.type);
  }
  return make(value.type, `time_bucket(to_microseconds(${step}), $1 + to_microseconds(${step / 2}))`, value);
}

function toInterval(value: Value, { units, modifiers: [decimals] }: TypeName): Value {
  if (typeof value.constant === 'string' && /^(unknown|text|interval)$/.test(value.type.name))
    return plainCast(textValue(duckDbInterval(readInterval(value.constant, units, decimals))), TYPES.interval);
  if (decimals !== undefined) throw unsupported('Only a literal can be cast to an interval with a precision.');
  return make(
    TYPES.interval,
    `date_trunc('${units.at(-1)?.replace('second', 'microseconds')}', $1)`,
    convert(value, TYPES.interval),
  );
}

function castScalar(value: Value, written: TypeName, type: SqlType): Value {
  const [decimals = 6] = written.modifiers;
  if (type.name === 'text') return toText(value, type);
  if (type.name === 'interval' && written.units.length + written.modifiers.length > 0)
    return toInterval(value, written);
  if (type.name === 'timestamp' && decimals > 6) return convert(value, { ...type, storage: 'TIMESTAMP_NS' });
  const cast = convert(value, type);
  if (type.precision !== undefined) return retyped(cast, type);
  return /^time(stamp(tz)?)?$/.test(type.name) && decimals < 6 ? rounded(cast, decimals) : cast;
}

/** Undefined if the type is not Postgres's. */
export function declaredCast(value: Value, written: TypeName): Value | undefined {
  if (REFUSED.test(written.name)) throw unsupported(`The type ${written.name} is not supported.`);
  const type = declaredType(written);
  if (!type?.element) return type && castScalar(value, written, type);
  const { element } = type;
  if (value.type.name !== 'array' && value.type.name !== 'unknown') {
    let nested = type;
    for (let level = 1; level < written.dimensions; level++) nested = arrayOf(nested);
    return convert(value, nested);
  }
  const array = convert(value, type);
  const each = (item: Value): Value => (item.type.element ? mapItems(item, each) : castScalar(item, written, element));
  return written.modifiers.length > 0 && element.name !== 'numeric' ? mapItems(array, each) : array;
}
