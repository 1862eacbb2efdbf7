import type { DuckDBConnection } from '@duckdb/node-api';
import { checkOptionValue, closestName, LochanError, refuseFixedOptions } from '@lochan/core/internal';
import { duckDbError, quoteName, quoteText } from '@lochan/engine-duckdb/internal';
import { checkConfinedOptions, refuseIfConfined } from './confinement.js';
import type { ConnectOptions, SettingDefinition } from './host-api.js';
import {
  isIgnoredSetting,
  SESSION_SETTINGS,
  settingKey,
  TABLE_OPTION_PREFIX,
  TIME_ZONE,
} from './setting-definitions.js';
import { tableSettingOf } from './table-settings.js';

export interface Setting {
  readonly name: string;
  readonly value: string;
  readonly description: string;
}

interface Assigned {
  readonly name: string;
  readonly value: string;
  /** Whether the setting is DuckDB's, and so is also set on the connection. */
  readonly native: boolean;
}

/** The values that have been set, by key. The map is immutable, so a savepoint can keep it by reference. */
export type SettingValues = ReadonlyMap<string, Assigned>;

/** DuckDB's settings that would change what our own queries mean. */
const FIXED = [
  'preserve_insertion_order',
  'default_order',
  'errors_as_json',
  'search_path',
  'schema',
  'default_collation',
  'calendar',
];

export class Settings {
  readonly #definitions: ReadonlyMap<string, SettingDefinition>;
  #values: SettingValues = new Map();
  #initial: SettingValues = this.#values;

  private constructor(
    private connection: DuckDBConnection,
    private readonly options: ConnectOptions,
  ) {
    const definitions = [...SESSION_SETTINGS, ...(options.settings ?? [])];
    this.#definitions = new Map(definitions.map((definition) => [settingKey(definition.name), definition]));
  }

  static async open(connection: DuckDBConnection, options: ConnectOptions): Promise<Settings> {
    const settings = new Settings(connection, options);
    for (const [name, value] of Object.entries(options.initialSettings ?? {})) await settings.set(name, value);
    settings.#initial = settings.#values;
    return settings;
  }

  get values(): SettingValues {
    return this.#values;
  }

  /** Undefined for a setting that is neither defined nor set. */
  get(name: string): string | undefined {
    const key = settingKey(name);
    return this.#values.get(key)?.value ?? this.#definitions.get(key)?.default;
  }

  /** Like `get`, but it asks DuckDB for its own settings, and fails for a name that nobody knows. */
  async show(name: string): Promise<string | undefined> {
    const key = settingKey(name);
    return this.get(name) ?? (this.#isOurs(key) ? undefined : this.#nativeValue(key));
  }

  list(): Setting[] {
    const keys = [...new Set([...this.#definitions.keys(), ...this.#values.keys()])].sort();
    return keys.map((key) => {
      const definition = this.#definitions.get(key);
      const name = definition?.name ?? this.#values.get(key)?.name ?? key;
      return { name, value: this.get(key) ?? '', description: definition?.description ?? '' };
    });
  }

  async set(name: string, given: string): Promise<void> {
    const key = settingKey(name);
    const definition = this.#definitions.get(key);
    if (definition?.readOnly) throw new LochanError('wrong_state', `The setting ${definition.name} cannot be changed.`);
    const value = definition?.parse?.(given) ?? given;
    const option = tableSettingOf(name)?.key;
    if (option !== undefined) {
      checkOptionValue(option, value);
      checkConfinedOptions(this.options, { [option]: value });
      refuseFixedOptions({ [option]: value });
    }
    const isZone = key === settingKey(TIME_ZONE);
    const native = isZone || !this.#isOurs(key);
    if (native && !isZone) await this.#nativeValue(key);
    if (FIXED.includes(key) && native)
      throw new LochanError('not_supported', `Lochan needs ${name} as it is. To change the database, write USE.`);
    await this.restore(new Map(this.#values).set(key, { name: isZone ? TIME_ZONE : name, value, native }));
  }

  /** Without a name, resets all. */
  async reset(name?: string): Promise<void> {
    if (name !== undefined) await this.show(name);
    await this.restore(name === undefined ? this.#initial : this.withValueOf(name, this.#initial));
  }

  /** The present values, but one setting as it is in `other`. */
  withValueOf(name: string, other: SettingValues): SettingValues {
    const key = settingKey(name);
    const values = new Map(this.#values);
    const value = other.get(key);
    if (value) values.set(key, value);
    else values.delete(key);
    return values;
  }

  async restore(values: SettingValues): Promise<void> {
    for (const key of new Set([...this.#values.keys(), ...values.keys()])) {
      const [old, next] = [this.#values.get(key), values.get(key)];
      if (old?.value === next?.value || !(old ?? next)?.native) continue;
      const statement = next ? `SET ${quoteName(key)} = ${quoteText(next.value)}` : `RESET ${quoteName(key)}`;
      await this.connection.run(statement).catch((cause) => {
        throw new LochanError('invalid_option', duckDbError(cause).message, { cause });
      });
    }
    this.#values = values;
  }

  /** Gives another connection these settings, and keeps them there from now on. */
  async moveTo(connection: DuckDBConnection): Promise<void> {
    const values = this.#values;
    this.connection = connection;
    this.#values = new Map([...values].filter(([, { native }]) => !native));
    await this.restore(values);
  }

  #isOurs(key: string): boolean {
    return this.#definitions.has(key) || key.startsWith(TABLE_OPTION_PREFIX) || isIgnoredSetting(key);
  }

  async #nativeValue(key: string): Promise<string> {
    const reader = await this.connection.runAndReadAll('SELECT value FROM duckdb_settings() WHERE lower(name) = $1', [
      key,
    ]);
    const [row] = reader.getRows();
    if (!row) {
      const meant = closestName(key, this.#definitions.keys());
      const remedy = meant ? `Did you mean ${meant}?` : `A table option is set as ${TABLE_OPTION_PREFIX}<option>.`;
      throw new LochanError('object_not_found', `There is no setting ${key}. ${remedy}`);
    }
    if (key !== settingKey(TIME_ZONE)) refuseIfConfined(this.options, `The setting ${key}`);
    return String(row[0] ?? '');
  }
}
