import type { SettingDefinition } from '@lochan/connector-duckdb/internal';
import { LochanError } from '@lochan/core';
import { quoteName } from '@lochan/engine-duckdb/internal';
import { SERVER_VERSION } from '../functions/general.js';
import { zoneName } from '../types/time-zone.js';

/** The settings of which Postgres tells a client at start-up, and whenever they change. */
export const REPORTED_SETTINGS = [
  'application_name',
  'client_encoding',
  'DateStyle',
  'default_transaction_read_only',
  'in_hot_standby',
  'integer_datetimes',
  'IntervalStyle',
  'is_superuser',
  'server_encoding',
  'server_version',
  'session_authorization',
  'standard_conforming_strings',
  'TimeZone',
];

const MILLIS_PER_UNIT: Readonly<Record<string, number>> = { d: 86_400_000, h: 3_600_000, min: 60_000, s: 1000, ms: 1 };
export const MESSAGE_LEVELS = ['debug', 'log', 'info', 'notice', 'warning', 'error'];

/** Reads a time such as `250`, `30s` or `5min`. */
export function millisOf(value: string): number {
  const [, count, unit = 'ms'] = /^\s*(\d+(?:\.\d+)?)\s*(ms|s|min|h|d)?\s*$/.exec(value) ?? [];
  const millis = Math.round(Number(count) * (MILLIS_PER_UNIT[unit] ?? 1));
  if (millis < 2 ** 31) return millis;
  throw new LochanError(
    'invalid_option',
    `"${value}" is not a time. Give milliseconds, or a time such as 30s or 5min.`,
  );
}

/** A timeout, where 0 is none. One above `maxMillis`, or none, becomes `maxMillis`, since tools set 0 unasked. */
function duration(name: string, description: string, maxMillis = Infinity): SettingDefinition {
  const parse = (value: string): string => {
    const millis = Math.min(millisOf(value) || Infinity, maxMillis);
    const [unit = '', size = 1] = Object.entries(MILLIS_PER_UNIT).find(([, each]) => millis % each === 0) ?? [];
    return millis === Infinity ? '0' : `${millis / size}${unit}`;
  };
  return { name, default: parse('0'), description, parse };
}

/** A setting with one supported value. `spellings` matches the ways to write it; any other is refused. */
function singleValued(name: string, value: string, spellings: RegExp): SettingDefinition {
  const parse = (given: string): string => {
    if (spellings.test(given.trim())) return value;
    throw new LochanError('not_supported', `${name} cannot be "${given}": this server has only ${value}.`);
  };
  return { name, default: value, parse };
}

function messageLevel(value: string): string {
  const level = value.toLowerCase().replace(/^debug\d$/, 'debug');
  if (MESSAGE_LEVELS.includes(level)) return level;
  throw new LochanError('invalid_option', `client_min_messages is one of ${MESSAGE_LEVELS.join(', ')}.`);
}

/** The zone of a client that names none. */
export const SERVER_ZONE = zoneName(new Intl.DateTimeFormat().resolvedOptions().timeZone ?? '') ?? 'UTC';

function timeZone(value: string): string {
  const name = zoneName(value);
  if (name) return name;
  throw new LochanError('invalid_option', `The time zone "${value}" is not known. Give a name such as Asia/Kolkata.`);
}

const READ_ONLY_SETTINGS = {
  server_version: SERVER_VERSION,
  server_version_num: '160004',
  server_encoding: 'UTF8',
  integer_datetimes: 'on',
  is_superuser: 'off',
  in_hot_standby: 'off',
  lc_collate: 'C',
  lc_ctype: 'C.UTF-8',
  max_identifier_length: '63',
  max_index_keys: '32',
  block_size: '8192',
};

/** Settings that tools send as a matter of course, and that change no result here. */
const IGNORED_SETTINGS = {
  application_name: '',
  check_function_bodies: 'on',
  cursor_tuple_fraction: '0.1',
  default_tablespace: '',
  escape_string_warning: 'on',
  extra_float_digits: '1',
  geqo: 'on',
  jit: 'off',
  lc_messages: 'C',
  lc_monetary: 'C',
  lc_numeric: 'C',
  lc_time: 'C',
  lock_timeout: '0',
  plan_cache_mode: 'auto',
  row_security: 'on',
  synchronize_seqscans: 'on',
  synchronous_commit: 'on',
  work_mem: '4MB',
  xmloption: 'content',
};

/** The server's limits that a client's settings show. */
export interface SettingLimits {
  readonly connections: number;
  readonly statementMillis: number;
}

/** The Postgres settings of a client, beyond those that every session has. */
export function postgresSettings(user: string, limits: SettingLimits, database: string): SettingDefinition[] {
  const facts = { ...READ_ONLY_SETTINGS, session_authorization: user, max_connections: String(limits.connections) };
  return [
    ...Object.entries(facts).map(([name, value]) => ({ name, default: value, readOnly: true })),
    ...Object.entries(IGNORED_SETTINGS).map(([name, value]) => ({ name, default: value })),
    // SQL_ASCII asks for bytes as they are, which libpq does in the C locale.
    singleValued('client_encoding', 'UTF8', /^'?(utf-?8|unicode|sql_ascii)'?$/i),
    singleValued('DateStyle', 'ISO, MDY', /^(iso(\s*,?\s*(mdy|ymd|dmy))?|mdy|ymd)$/i),
    singleValued('IntervalStyle', 'postgres', /^postgres$/i),
    singleValued('bytea_output', 'hex', /^hex$/i),
    singleValued('standard_conforming_strings', 'on', /^(on|true|1)$/i),
    { name: 'TimeZone', default: SERVER_ZONE, description: 'The zone in which instants are shown.', parse: timeZone },
    duration(
      'statement_timeout',
      "Cancels a statement that runs for longer. 0 is no limit but the server's.",
      limits.statementMillis,
    ),
    duration('idle_in_transaction_session_timeout', 'Ends a connection that idles for longer inside a transaction.'),
    { name: 'client_min_messages', default: 'notice', description: 'The least notice to send.', parse: messageLevel },
    {
      name: 'search_path',
      default: quoteName(database),
      description: 'Its first database that exists is the current one.',
    },
  ];
}
