// Regular expressions. DuckDB runs a constant pattern that RE2 understands, and a routine runs any other.
import { type Pattern, readPattern, regExpOf } from '../runtime/regex.js';
import { similarToRegex } from '../runtime/similar.js';
import { not } from '../values/compare.js';
import { routine } from '../values/routine-call.js';
import { arrayOf, TYPES } from '../values/sql-type.js';
import { make, textValue, type Value } from '../values/value.js';
import { byRoutine, type Definitions, type Translation } from './definition.js';

const NO_FLAGS = textValue('');

function portable(pattern: Value, flags: Value): Pattern | undefined {
  if (typeof pattern.constant !== 'string' || typeof flags.constant !== 'string') return undefined;
  const read = readPattern(pattern.constant, flags.constant);
  regExpOf(read);
  return read.isPortable ? read : undefined;
}

const sourceOf = ({ source, ignoresCase }: Pattern) =>
  textValue(ignoresCase || source.includes('.') ? `(?s${ignoresCase ? 'i' : ''})${source}` : source);

/** The engines differ in where they go on after an empty match. */
const matchesText = (pattern: Pattern | undefined): pattern is Pattern =>
  pattern !== undefined && !pattern.prefers && !new RegExp(pattern.source, 'su').test('');

function matches(text: Value, pattern: Value, flags = NO_FLAGS): Value {
  const native = portable(pattern, flags);
  return native
    ? make(TYPES.bool, 'regexp_matches($1, $2)', text, sourceOf(native))
    : routine(TYPES.bool, 'regexp_like', text, pattern, flags);
}

const replace: Translation = (_, text, pattern, by, flags = NO_FLAGS) => {
  const native = portable(pattern, flags);
  const escapes = [...(by.constant ?? '\\?').matchAll(/\\(.?)/gs)].map(([, code]) => Number(code || Number.NaN));
  if (!matchesText(native) || !escapes.every((group) => group >= 1 && group <= native.groups))
    return routine(TYPES.text, 'regexp_replace', text, pattern, by, flags);
  return make(TYPES.text, `regexp_replace($1, $2, $3${native.isGlobal ? ", 'g'" : ''})`, text, sourceOf(native), by);
};

const split: Translation = (_, text, pattern, flags = NO_FLAGS) => {
  const native = portable(pattern, flags);
  if (!matchesText(native) || native.source.includes('(?:^)'))
    return routine(arrayOf(TYPES.text), 'regexp_split', text, pattern, flags);
  return make(arrayOf(TYPES.text), 'regexp_split_to_array($1, $2)', text, sourceOf(native));
};

const substring: Translation = (_, text, pattern) => {
  const native = portable(pattern, NO_FLAGS);
  if (!native || native.prefers) return routine(TYPES.text, 'regexp_substring', text, pattern);
  return make(TYPES.text, `regexp_extract_all($1, $2, ${Math.min(native.groups, 1)})[1]`, text, sourceOf(native));
};

const similar: Translation = (_, pattern, marker = textValue('\\')) =>
  typeof pattern.constant === 'string' && typeof marker.constant === 'string'
    ? textValue(similarToRegex(pattern.constant, marker.constant))
    : routine(TYPES.text, 'similar_to_escape', pattern, marker);

export const PATTERN_OPERATORS: Definitions = {
  '~ ~* !~ !~*(text, text)': ({ name }, text, pattern) => {
    const test = matches(text, pattern, name.endsWith('*') ? textValue('i') : NO_FLAGS);
    return name.startsWith('!') ? not(test) : test;
  },
};

export const PATTERN_FUNCTIONS: Definitions = {
  'regexp_like(text, text, text?)': (_, text, pattern, flags) => matches(text, pattern, flags),
  'regexp_match(text, text, text?) text[]': byRoutine(),
  'regexp_matches(text, text, text?) setof text[]': (call, text, pattern, flags = NO_FLAGS) => ({
    ...routine(call.result, call.name, text, pattern, flags),
    // Postgres takes no set as a condition, so there it is DuckDB's function, with DuckDB's patterns.
    asCondition: () =>
      make(
        TYPES.bool,
        flags === NO_FLAGS ? 'regexp_matches($1, $2)' : 'regexp_matches($1, $2, $3)',
        text,
        pattern,
        flags,
      ),
  }),
  'regexp_count(text, text, int4?, text?) int4': byRoutine(),
  'regexp_instr(text, text, int4?, int4?, int4?, text?, int4?) int4': byRoutine(),
  'regexp_substr(text, text, int4?, int4?, text?, int4?) text': byRoutine(),
  'regexp_replace(text, text, text, text?)': replace,
  'regexp_replace(text, text, text, int4, int4?, text?) text': byRoutine('regexp_replace_from'),
  'regexp_split_to_array(text, text, text?)': split,
  'regexp_split_to_table(text, text, text?) setof text': split,
  'substring(text, text)': substring,
  'substring(text, text, text)': (call, text, pattern, marker) => substring(call, text, similar(call, pattern, marker)),
  'similar_to_escape(text, text?)': similar,
};
