import {
  BIGINT,
  BOOLEAN,
  choiceOption,
  type DataType,
  durationOption,
  flagOption,
  hasCode,
  integerOption,
  namesOption,
  type OptionMap,
  type OptionType,
  parseTimeMillis,
  STRING,
  snapshotIdOption,
} from '@lochan/core/internal';
import type { ProcedureContext } from './context.js';

/** Text is accepted for every kind of parameter. NULL is the same as no argument. */
export type ArgumentValue = null | undefined | boolean | number | bigint | string | Date | OptionMap;

/** What an argument means. Text is accepted for every kind. */
export type ParameterKind = 'table' | 'text' | 'integer' | 'boolean' | 'time' | 'duration' | 'map';

export interface Parameter<T = unknown> {
  readonly kind: ParameterKind;
  /** The type that a `$n` in its place is described with. */
  readonly type: DataType;
  readonly description: string;
  /** The names that Flink's procedures and actions, or other releases of Paimon, use. */
  readonly aliases: readonly string[];
  readonly optional: boolean;
  /** Finishes the sentence "It must be ...". */
  readonly expected: string;
  /** Undefined if the value is not of this kind. */
  read(value: NonNullable<ArgumentValue>, context: ProcedureContext): T | undefined | Promise<T | undefined>;
}

type ParameterMaker<T> = (description: string, ...aliases: string[]) => Parameter<T>;

function maker<T>(
  kind: ParameterKind,
  type: DataType,
  expected: string,
  read: Parameter<T>['read'],
): ParameterMaker<T> {
  return (description, ...aliases) => ({ kind, type, description, aliases, optional: false, expected, read });
}

function fromText<T>(kind: ParameterKind, type: DataType, { expected, parse }: OptionType<T>): ParameterMaker<T> {
  return maker(kind, type, expected, (value) => (typeof value === 'object' ? undefined : parse(String(value))));
}

export const text = fromText('text', STRING, { expected: 'text', parse: (value) => value });
export const flag = fromText('boolean', BOOLEAN, flagOption);
/** Declares a parameter that takes an integer of at least 1. */
export const count = fromText('integer', BIGINT, integerOption(1));
export const snapshotId = fromText('integer', BIGINT, snapshotIdOption());
export const duration = fromText('duration', STRING, durationOption);

/** Declares a parameter that takes names separated by commas. */
export const names = fromText('text', STRING, {
  expected: 'one name, or several separated by commas',
  parse: (value) =>
    namesOption.parse(value)?.at(0) === undefined ? undefined : [...new Set(namesOption.parse(value))],
});

/** Declares a parameter that takes one of these words. */
export function choice<const T extends string>(...choices: T[]): ParameterMaker<T> {
  return fromText('text', STRING, choiceOption(...choices));
}

/** Declares a timestamp parameter, which is read as milliseconds since 1970. */
export const time = maker(
  'time',
  STRING,
  "a time such as '2024-07-01 12:00:00', or milliseconds since 1970",
  (value): number | undefined => {
    if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : value.getTime();
    if (typeof value === 'object') return undefined;
    try {
      return integerOption().parse(String(value)) ?? parseTimeMillis(String(value));
    } catch (error) {
      if (hasCode(error, 'invalid_value', 'value_out_of_range')) return undefined;
      throw error;
    }
  },
);

/** Declares a parameter that takes a map, or text such as `k1=v1,k2=v2`. */
export const pairs = maker('map', STRING, "a map, or pairs such as 'k1=v1,k2=v2'", (value): OptionMap | undefined => {
  if (typeof value === 'object') return value instanceof Date ? undefined : value;
  const entries = (namesOption.parse(String(value)) ?? []).map((pair) => /^([^=]+?)\s*=\s*(.*)$/s.exec(pair)?.slice(1));
  return entries.every((entry) => entry !== undefined) ? Object.fromEntries(entries) : undefined;
});

export function optional<T>(parameter: Parameter<T>): Parameter<T | undefined> {
  return { ...parameter, optional: true };
}

/** The `parallelism` of Flink's and Spark's procedures, which changes no result. */
export const parallelism = optional(count('The number of tasks in Flink or Spark. Lochan chooses its own.'));
