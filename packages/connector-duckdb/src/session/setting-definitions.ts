import { LochanError } from '@lochan/core/internal';
import type { SettingDefinition } from './host-api.js';

export const BRANCH = 'lochan.branch';
export const TIME_ZONE = 'TimeZone';
export const RUNTIME_MODE = 'execution.runtime-mode';
export const OVERWRITE_MODE = 'spark.sql.sources.partitionOverwriteMode';
export const ISOLATION = 'transaction_isolation';
export const READ_ONLY = 'transaction_read_only';
/** A setting with this prefix sets a table option for every table of the session. */
export const TABLE_OPTION_PREFIX = 'spark.paimon.';

const SWITCHES: Readonly<Record<string, string>> = { true: 'on', false: 'off', '1': 'on', '0': 'off' };
const LEVELS = ['repeatable read', 'read committed', 'read uncommitted', 'serializable'];

function choice(
  name: string,
  choices: readonly string[],
  description: string,
  initial = choices[0] ?? '',
): SettingDefinition {
  const parse = (value: string) => {
    const lower = value.toLowerCase();
    const chosen = choices.find((candidate) => candidate === lower || candidate === SWITCHES[lower]);
    if (chosen !== undefined) return chosen;
    throw new LochanError('invalid_option', `${name} cannot be "${value}". Choose from: ${choices.join(', ')}.`);
  };
  return { name, default: initial, description, parse };
}

export const SESSION_SETTINGS: readonly SettingDefinition[] = [
  {
    name: BRANCH,
    default: 'main',
    description: 'The branch that table names mean.',
    parse: (value) => value || 'main',
  },
  choice(RUNTIME_MODE, ['batch', 'streaming', 'automatic'], 'How queries run.', 'automatic'),
  choice(
    OVERWRITE_MODE,
    ['static', 'dynamic'],
    'Whether INSERT OVERWRITE keeps the partitions that it does not write.',
  ),
  choice(ISOLATION, LEVELS, 'The level that was asked for. Each gives snapshot isolation.'),
  choice(`default_${ISOLATION}`, LEVELS, 'The level of a new transaction.'),
  choice(READ_ONLY, ['off', 'on'], 'Whether this transaction refuses writes.'),
  choice(`default_${READ_ONLY}`, ['off', 'on'], 'Whether a new transaction refuses writes.'),
];

const TIME_ZONE_NAMES = ['timezone', 'spark.sql.session.timezone', 'table.local-time-zone'];

/** The lower-case name under which a setting is kept. */
export function settingKey(name: string): string {
  const key = name.toLowerCase();
  return TIME_ZONE_NAMES.includes(key) ? 'timezone' : key;
}

/** Settings of Spark and Flink that change no result. One that ends in a dot stands for all that start so. */
const IGNORED_SETTINGS = `
  spark.sql.shuffle.partitions spark.sql.adaptive. spark.sql.autobroadcastjointhreshold spark.sql.cbo. spark.sql.codegen.
  spark.sql.extensions spark.sql.files.maxpartitionbytes spark.default.parallelism spark.executor. spark.driver.
  spark.dynamicallocation. spark.app.name table.dynamic-table-options.enabled table.dml-sync table.optimizer.
  table.exec.resource. table.exec.mini-batch. table.exec.sink.upsert-materialize parallelism.default pipeline.name
  execution.checkpointing. execution.result-mode sql-client. state.backend taskmanager. jobmanager.`
  .trim()
  .split(/\s+/);

/** Whether the key is a Spark or Flink setting that is accepted and has no effect. */
export function isIgnoredSetting(key: string): boolean {
  return IGNORED_SETTINGS.some((known) => (known.endsWith('.') ? key.startsWith(known) : key === known));
}
