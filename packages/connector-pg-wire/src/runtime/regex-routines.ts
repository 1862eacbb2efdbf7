import { invalidArgument } from './errors.js';
import { type Pattern, readPattern, regExpOf } from './regex.js';
import { type Routines, remembered } from './routine.js';

const toTheEnd = remembered((key) => new RegExp(`(?:${key.slice(1)})$`, key.startsWith('i') ? 'dysui' : 'dysu'));

/** Tries the other ends for a match that starts where `first` does. */
function preferredMatch(
  { source, ignoresCase, prefers }: Pattern,
  text: string,
  first: RegExpExecArray,
): RegExpExecArray {
  const expression = toTheEnd((ignoresCase ? 'i' : 'c') + source);
  const step = prefers === 'longest' ? -1 : 1;
  for (let end = step < 0 ? text.length : first.index; end !== first.index + first[0].length; end += step) {
    expression.lastIndex = first.index;
    const match = expression.exec(text.slice(0, end));
    if (match) return match;
  }
  return first;
}

/** The matches from the character at `start` on, of which the first is 1. */
function* matchesOf(text: string, pattern: string, flags = '', start = '1'): Generator<RegExpExecArray> {
  if (Number(start) < 1) throw invalidArgument(`invalid value for parameter "start": ${start}`);
  const read = readPattern(pattern, flags);
  const expression = regExpOf(read);
  const before = start === '1' ? [] : [...text].slice(0, Number(start) - 1);
  for (let from = before.length < Number(start) - 1 ? text.length + 1 : before.join('').length; from <= text.length; ) {
    expression.lastIndex = from;
    const first = expression.exec(text);
    if (!first) return;
    const match = read.prefers ? preferredMatch(read, text, first) : first;
    from = match.index + (match[0].length || ((text.codePointAt(match.index) ?? 0) > 0xffff ? 2 : 1));
    yield match;
  }
}

function nth(matches: Iterable<RegExpExecArray>, wanted = '1'): RegExpExecArray | undefined {
  if (Number(wanted) < 1) throw invalidArgument(`invalid value for parameter "n": ${wanted}`);
  let count = 0;
  for (const match of matches) if (++count === Number(wanted)) return match;
  return undefined;
}

const groupsOf = (match: RegExpExecArray) => match.slice(match.length > 1 ? 1 : 0).map((group) => group ?? null);

/** A pattern without groups answers for the group 1 with its whole match. */
const groupNumber = (match: RegExpExecArray, group: string) =>
  match.length === 1 && group === '1' ? 0 : Number(group);

function replace(text: string, pattern: string, by: string, start: string, count: string | undefined, flags: string) {
  const all = matchesOf(text, pattern, flags, start);
  const isAll = count === undefined ? flags.includes('g') : count === '0';
  let [result, end] = ['', 0];
  for (const match of isAll ? all : [nth(all, count)]) {
    if (!match) break;
    const filled = by.replace(/\\([1-9&\\])/g, (_, code) => (code === '\\' ? code : (match[Number(code) || 0] ?? '')));
    result += text.slice(end, match.index) + filled;
    end = match.index + match[0].length;
  }
  return result + text.slice(end);
}

function substring(text: string, pattern: string): string | null {
  const match = nth(matchesOf(text, pattern));
  return match ? (groupsOf(match)[0] ?? null) : null;
}

/** These may backtrack without end, so they run under a time limit. */
export const REGEX_ROUTINES: Routines = {
  regexp_like: (text, pattern, flags) => nth(matchesOf(text, pattern, flags)) !== undefined,
  regexp_count: (text, pattern, start, flags) => [...matchesOf(text, pattern, flags, start)].length,
  regexp_substring: substring,
  regexp_match(text, pattern, flags) {
    if (flags?.includes('g')) throw invalidArgument('regexp_match() does not support the "global" option');
    const match = nth(matchesOf(text, pattern, flags));
    return match ? groupsOf(match) : null;
  },
  regexp_matches(text, pattern, flags) {
    const all = matchesOf(text, pattern, flags);
    return (flags?.includes('g') ? [...all] : [nth(all)]).flatMap((match) => (match ? [groupsOf(match)] : []));
  },
  regexp_substr(text, pattern, start, count, flags, group = '0') {
    const match = nth(matchesOf(text, pattern, flags, start), count);
    return match?.[groupNumber(match, group)] ?? null;
  },
  regexp_instr(text, pattern, start, count, atEnd = '0', flags = '', group = '0') {
    const match = nth(matchesOf(text, pattern, flags, start), count);
    const index = match?.indices?.[groupNumber(match, group)]?.[Number(atEnd)];
    return index === undefined ? 0 : [...text.slice(0, index)].length + 1;
  },
  regexp_replace: (text, pattern, by, flags = '') => replace(text, pattern, by, '1', undefined, flags),
  regexp_replace_from: (text, pattern, by, start, count, flags = '') => replace(text, pattern, by, start, count, flags),
  regexp_split(text, pattern, flags) {
    const parts: string[] = [];
    let end = 0;
    for (const { index, 0: found } of matchesOf(text, pattern, flags)) {
      if (found === '' && (index === end || index === text.length)) continue;
      parts.push(text.slice(end, index));
      end = index + found.length;
    }
    return [...parts, text.slice(end)];
  },
};
