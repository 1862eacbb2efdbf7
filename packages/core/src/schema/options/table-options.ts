import { LochanError } from '../../base/error/lochan-error.js';
import { FORMAT_OPTIONS } from './format-options.js';
import { LAYOUT_OPTIONS } from './layout-options.js';
import { FIELD_OPTIONS, MERGE_OPTIONS } from './merge-options.js';
import type { OptionSpec } from './option-spec.js';
import { RETENTION_OPTIONS } from './retention-options.js';
import { SCAN_OPTIONS } from './scan-options.js';
import { LOG_OPTIONS, STREAM_OPTIONS } from './stream-options.js';
import { TAG_OPTIONS } from './tag-options.js';
import { WRITE_OPTIONS } from './write-options.js';

/** Options by key, as text, as Paimon stores them. */
export type OptionMap = Readonly<Record<string, string>>;

/** The table options that Lochan honours, under the headings of the manual. */
export const OPTION_GROUPS = {
  Layout: LAYOUT_OPTIONS,
  'File formats': FORMAT_OPTIONS,
  Merging: MERGE_OPTIONS,
  Writing: WRITE_OPTIONS,
  Reading: SCAN_OPTIONS,
  Streams: STREAM_OPTIONS,
  'The log': LOG_OPTIONS,
  Retention: RETENTION_OPTIONS,
  Tags: TAG_OPTIONS,
};

type Intersection<U> = (U extends unknown ? (member: U) => void : never) extends (all: infer I) => void ? I : never;
type Specs = Intersection<(typeof OPTION_GROUPS)[keyof typeof OPTION_GROUPS]>;
type ValueOf<S> = S extends OptionSpec<infer T> ? T : never;

export type OptionKey = keyof Specs;
export type FieldOptionKey = keyof typeof FIELD_OPTIONS;

export const TABLE_OPTIONS: ReadonlyMap<string, OptionSpec> = new Map(
  Object.values(OPTION_GROUPS).flatMap((group) => Object.entries<OptionSpec>(group)),
);

const KEY_OF_ALIAS = new Map(
  [...TABLE_OPTIONS].flatMap(([key, spec]) => (spec.aliases ?? []).map((alias) => [alias, key] as const)),
);

/** The option key for which an alias stands; any other key is itself. */
export function canonicalKey(key: string): string {
  return KEY_OF_ALIAS.get(key) ?? key;
}

/** Splits `fields.<columns>.<name>`. */
export function fieldOptionOf(key: string): { columns: string; name: FieldOptionKey } | undefined {
  const [, columns, name = ''] = /^fields\.(.+)\.([^.]+)$/s.exec(key) ?? [];
  return columns !== undefined && Object.hasOwn(FIELD_OPTIONS, name)
    ? { columns, name: name as FieldOptionKey }
    : undefined;
}

/** The declaration of a table or column option; undefined for an unknown key. */
export function optionSpecOf(key: string): OptionSpec | undefined {
  const fieldOption = fieldOptionOf(key);
  return fieldOption ? FIELD_OPTIONS[fieldOption.name] : TABLE_OPTIONS.get(canonicalKey(key));
}

export function parseOption<T>(key: string, spec: Pick<OptionSpec<T>, 'type'>, text: string): T {
  const value = spec.type.parse(text);
  if (value === undefined) {
    throw new LochanError('invalid_option', `The option ${key} cannot be "${text}": it must be ${spec.type.expected}.`);
  }
  return value;
}

/** Typed access to a table's options. A value is checked when it is read. */
export class TableOptions {
  constructor(readonly raw: OptionMap) {}

  get<K extends OptionKey>(key: K): ValueOf<Specs[K]> {
    return this.#read(key, TABLE_OPTIONS.get(key) as OptionSpec) as ValueOf<Specs[K]>;
  }

  ofField<K extends FieldOptionKey>(column: string, name: K): ValueOf<(typeof FIELD_OPTIONS)[K]> {
    return this.#read(`fields.${column}.${name}`, FIELD_OPTIONS[name]) as ValueOf<(typeof FIELD_OPTIONS)[K]>;
  }

  /** These options, overridden by others under any of their names. */
  with(overrides: OptionMap): TableOptions {
    const entries = Object.entries(overrides).map(([key, value]) => [canonicalKey(key), value]);
    return new TableOptions({ ...this.raw, ...Object.fromEntries(entries) });
  }

  #read(key: string, spec: OptionSpec): unknown {
    const name = key in this.raw ? key : (spec.aliases?.find((alias) => alias in this.raw) ?? key);
    const text = this.raw[name] ?? spec.defaultText;
    return text === undefined ? undefined : parseOption(name, spec, text);
  }
}
