// The one table of Postgres's functions and operators. The manual's list is made from it.
import { AGGREGATES } from './aggregates.js';
import { ARRAY_FUNCTIONS, ARRAY_OPERATORS } from './arrays.js';
import { DATE_FUNCTIONS, DATE_OPERATORS } from './dates.js';
import type { Definitions } from './definition.js';
import { GENERAL_FUNCTIONS, SESSION_FUNCTIONS } from './general.js';
import { JSON_FUNCTIONS, JSON_OPERATORS } from './json.js';
import { NUMBER_FUNCTIONS, NUMBER_OPERATORS } from './numbers.js';
import { PATTERN_FUNCTIONS, PATTERN_OPERATORS } from './patterns.js';
import { type Overload, overloadsOf } from './resolve.js';
import { STRING_FUNCTIONS, STRING_OPERATORS } from './strings.js';

const topic = (...parts: Definitions[]) => parts.flatMap(overloadsOf);

export const TOPICS: Readonly<Record<string, readonly Overload[]>> = {
  Numbers: topic(NUMBER_OPERATORS, NUMBER_FUNCTIONS),
  'Strings and bytes': topic(STRING_OPERATORS, STRING_FUNCTIONS),
  'Regular expressions': topic(PATTERN_OPERATORS, PATTERN_FUNCTIONS),
  'Dates and times': topic(DATE_OPERATORS, DATE_FUNCTIONS),
  JSON: topic(JSON_OPERATORS, JSON_FUNCTIONS),
  'Arrays and series': topic(ARRAY_OPERATORS, ARRAY_FUNCTIONS),
  'Aggregates and windows': topic(AGGREGATES),
  'Conditionals, casts and the connection': topic(GENERAL_FUNCTIONS),
};

const BY_NAME = new Map<string, Overload[]>();
for (const overload of Object.values(TOPICS).flat())
  BY_NAME.set(overload.name, [...(BY_NAME.get(overload.name) ?? []), overload]);

/** None for a name that is not Postgres's, or that DuckDB does not have either. */
export const overloadsNamed = (name: string): readonly Overload[] => BY_NAME.get(name) ?? [];

const SESSION_NAMES = new Set(topic(SESSION_FUNCTIONS).map(({ name }) => name));

/** Whether the function is one of `SESSION_FUNCTIONS`, such as `current_user` or `version`. */
export const isSessionFunction = (name: string): boolean => SESSION_NAMES.has(name);
