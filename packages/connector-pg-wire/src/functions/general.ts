// Conditionals, and what a query may ask about its connection.
import { LochanError } from '@lochan/core';
import { sql } from '@lochan/sql/internal';
import { unsupported } from '../runtime/errors.js';
import { convert } from '../values/cast.js';
import { compare } from '../values/compare.js';
import { displayName, TYPES } from '../values/sql-type.js';
import { commas, integerValue, make, NULL, plainCast, sharing, textValue, type Value, words } from '../values/value.js';
import { listOf } from './arrays.js';
import { byRoutine, type Call, type Definitions, forEach, SAME, type Translation } from './definition.js';

export const SERVER_VERSION = '16.4';
export const VERSION_TEXT = `PostgreSQL ${SERVER_VERSION} (Lochan)`;

const isTrue = (flag: Value | undefined): boolean => /^\s*([ty1]|on)/i.test(flag?.constant ?? '');

/** Undefined while the argument is a parameter without a value. */
function constantOf({ name }: Call, value: Value): string | undefined {
  if (value.constant === undefined && !value.bare) throw unsupported(`The arguments of ${name} must be constants.`);
  return value.constant ?? undefined;
}

const currentSetting: Translation = (call, written, mayBeMissing) => {
  const name = constantOf(call, written);
  const value = name === undefined ? undefined : call.session.setting(name);
  if (value !== undefined) return textValue(value);
  if (name === undefined || isTrue(mayBeMissing)) return convert(NULL, TYPES.text);
  throw new LochanError('object_not_found', `unrecognized configuration parameter "${name}"`);
};

const setConfig: Translation = (call, written, given, local) => {
  const [name, value = ''] = [constantOf(call, written), constantOf(call, given)];
  if (name !== undefined) call.changeSetting({ name, value, local: isTrue(local) });
  return textValue(value);
};

const countNulls: Translation = ({ name, isVariadic }, ...values) => {
  const [first = NULL] = values;
  const flags = values.map((value) => make(TYPES.bool, 'nullif($1 IS NULL, true)', value));
  const list = isVariadic ? first : listOf(flags, TYPES.bool);
  return make(TYPES.int4, `CAST(${name === 'num_nulls' ? 'len($1) - ' : ''}list_count($1) AS INTEGER)`, list);
};

/** The functions whose answers are this connection's, and not the catalog mirror's. */
export const SESSION_FUNCTIONS: Definitions = {
  'version()': () => textValue(VERSION_TEXT),
  'current_user session_user current_role user()': ({ session }) => textValue(session.user),
  'current_database current_catalog()': ({ session }) => textValue(session.catalog),
  'current_schema()': ({ session }) => textValue(session.schema),
  'current_schemas(bool)': ({ session }, all) =>
    listOf(
      [...(isTrue(all) ? ['pg_catalog'] : []), session.schema].map((name) => textValue(name)),
      TYPES.text,
    ),
  'current_setting(text, bool?)': currentSetting,
  'set_config(text, text, bool)': setConfig,
  'pg_backend_pid()': ({ session }) => plainCast(integerValue(session.id), TYPES.int4),
  'pg_is_in_recovery() bool': '(false)',
  // Pools call this before they reuse a connection. No advisory lock can have been taken.
  'pg_advisory_unlock_all()': () => textValue(''),
};

export const GENERAL_FUNCTIONS: Definitions = {
  ...SESSION_FUNCTIONS,
  'coalesce greatest least(T, T...) T': ({ name, result }, ...values) => ({
    sql: sql`${words(name)}(${commas(values)})`,
    type: result,
  }),
  'nullif(T, T)': (_, ...operands) =>
    sharing(operands, (value, other) =>
      make(value.type, 'CASE WHEN $2 THEN NULL ELSE $1 END', value, compare('=', value, other)),
    ),
  'num_nulls num_nonnulls(any, any...)': countNulls,
  'pg_typeof(any)': (_, value) =>
    value.type.name === 'untyped' ? make(TYPES.text, 'pg_typeof($1)', value) : textValue(displayName(value.type)),
  'pg_size_pretty(int8|numeric) text': byRoutine(),
  'pg_sleep(float8) text': SAME,
  ...forEach('bool int2 int4 int8 float4 float8 text date timestamptz', (type) => ({
    [`${type}(any) ${type}`]: ({ result }, value) => convert(value, result),
  })),
  'nextval currval(any)': { refused: 'There are no sequences.' },
  'enum_first enum_last enum_range(any, any?)': { refused: 'There are no enum types.' },
  'txid_current() int8': 'CAST(txid_current() AS BIGINT)',
  'current_query()': { refused: "The answer would be the engine's, and not this connection's." },
};
