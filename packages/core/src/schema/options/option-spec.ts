import { type WallClock, wallClockOf } from '../types/wall-clock.js';

/** Reads an option's text; undefined means that the text is not of this type. */
export interface OptionType<T> {
  /** Finishes the sentence "The value must be ...". */
  readonly expected: string;
  parse(text: string): T | undefined;
}

export interface OptionSpec<T = unknown> {
  readonly type: OptionType<T>;
  /** As a user would write it; an option without one may be unset. */
  readonly defaultText: string | undefined;
  readonly summary: string;
  /** Older Paimon names, and the names that Arctic and TiDB use. */
  readonly aliases?: readonly string[];
  /** Cannot change once the table has data. */
  readonly immutable?: boolean;
}

type Extras = Pick<OptionSpec, 'aliases' | 'immutable'>;

/** Declares an option that has a default. */
export function option<T>(type: OptionType<T>, defaultText: string, summary: string, extras?: Extras): OptionSpec<T> {
  return { type, defaultText, summary, ...extras };
}

/** Declares an option that reads as undefined unless it is set. */
export function optionWithoutDefault<T>(
  type: OptionType<T>,
  summary: string,
  extras?: Extras,
): OptionSpec<T | undefined> {
  return { type, defaultText: undefined, summary, ...extras };
}

export const textOption: OptionType<string> = { expected: 'text', parse: (text) => text };

export const flagOption: OptionType<boolean> = {
  expected: 'true or false',
  parse: (text) => (/^\s*(true|false)\s*$/i.test(text) ? /true/i.test(text) : undefined),
};

export const namesOption: OptionType<string[]> = {
  expected: 'names separated by commas',
  parse: (text) => text.split(',').flatMap((name) => name.trim() || []),
};

export function integerOption(least = Number.NEGATIVE_INFINITY): OptionType<number> {
  return {
    expected: Number.isFinite(least) ? `a whole number of at least ${least}` : 'a whole number',
    parse: (text) => (/^\s*[+-]?\d+\s*$/.test(text) && Number(text) >= least ? Number(text) : undefined),
  };
}

/** Refuses an id that a number would round, as one copied from another table format may be. */
export function snapshotIdOption(least = 1): OptionType<number> {
  const { expected, parse } = integerOption(least);
  return {
    expected: `${expected}, below 2^53`,
    parse: (text) => (Number.isSafeInteger(parse(text)) ? parse(text) : undefined),
  };
}

export const bigintOption: OptionType<bigint> = {
  expected: 'a whole number',
  parse: (text) => (integerOption().parse(text) === undefined ? undefined : BigInt(text)),
};

export const fractionOption: OptionType<number> = {
  expected: 'a number such as 0.5',
  parse: (text) => (/^\s*(\d+\.?\d*|\.\d+)\s*$/.test(text) ? Number(text) : undefined),
};

export function choiceOption<const T extends string>(...choices: T[]): OptionType<T> {
  return {
    expected: `one of ${choices.join(', ')}`,
    parse: (text) => choices.find((choice) => choice === text.trim().toLowerCase()),
  };
}

function withUnit(expected: string, units: readonly (readonly [RegExp, number])[]): OptionType<number> {
  return {
    expected,
    parse(text) {
      const [, amount, unit = ''] = /^\s*(\d+)\s*(\S*)\s*$/.exec(text.toLowerCase()) ?? [];
      const factor = units.find(([names]) => names.test(unit))?.[1];
      return amount === undefined || factor === undefined ? undefined : Number(amount) * factor;
    },
  };
}

/** In bytes. */
export const sizeOption = withUnit('a size such as 128 mb', [
  [/^(b|bytes)?$/, 1],
  [/^(k|kb|kibibytes)$/, 2 ** 10],
  [/^(m|mb|mebibytes)$/, 2 ** 20],
  [/^(g|gb|gibibytes)$/, 2 ** 30],
  [/^(t|tb|tebibytes)$/, 2 ** 40],
]);

/** In milliseconds. */
export const durationOption = withUnit('a duration such as 30 s, 10 min, 1 h or 7 d', [
  [/^(ms|millis?|milliseconds?)?$/, 1],
  [/^(ns|nanos?|nanoseconds?)$/, 1e-6],
  [/^(µs|micros?|microseconds?)$/, 1e-3],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|min|minutes?)$/, 60_000],
  [/^(h|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
]);

export const zoneOption: OptionType<WallClock> = {
  expected: 'a time zone such as Europe/Paris or GMT+08:00',
  parse: (text) => wallClockOf(text.trim()),
};

/** The type of an option with a value for each LSM level, such as `0:avro,5:parquet`. */
export function perLevelOption<T>(value: OptionType<T>): OptionType<ReadonlyMap<number, T>> {
  return {
    expected: `pairs such as 0:a,5:b, where each value is ${value.expected}`,
    parse(text) {
      const levels = new Map<number, T>();
      for (const pair of namesOption.parse(text) ?? []) {
        const [, level, rest = ''] = /^(\d+)\s*:\s*(.+)$/.exec(pair) ?? [];
        const parsed = value.parse(rest);
        if (level === undefined || parsed === undefined) return undefined;
        levels.set(Number(level), parsed);
      }
      return levels;
    },
  };
}

/** `length` is how many characters of a text bound are kept. */
export type StatsMode = { readonly kind: 'none' | 'counts' } | { readonly kind: 'bounds'; readonly length: number };

export const statsModeOption: OptionType<StatsMode> = {
  expected: 'none, counts, full or truncate(n)',
  parse(text) {
    const mode = text.trim().toLowerCase();
    if (mode === 'none' || mode === 'counts') return { kind: mode };
    const length = mode === 'full' ? Number.POSITIVE_INFINITY : Number(/^truncate\((\d+)\)$/.exec(mode)?.[1]);
    return length > 0 ? { kind: 'bounds', length } : undefined;
  },
};
