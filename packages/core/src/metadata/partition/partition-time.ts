import { LochanError } from '../../base/error/lochan-error.js';
import { epochDaysOf } from '../../schema/types/calendar.js';

/** Year, month, day, hour, minute and second, by the letters that Java's patterns have for them. */
const PARTS = ['yu', 'M', 'd', 'H', 'm', 's'];
const DEFAULT_FORMAT = /^(\d{1,10})-(\d\d?)-(\d\d?)(?:[ T](\d\d?):(\d\d?)(?::(\d\d?)(?:\.\d{1,9})?)?)?$/;

/** Milliseconds since 1970, or undefined for text that is no time. */
export type TimeParser = (text: string) => number | undefined;

function localMillis([year = 0, month = 1, day = 1, hour = 0, minute = 0, second = 0]: readonly (number | undefined)[]):
  | number
  | undefined {
  const isValid = epochDaysOf(year, month, day) !== undefined && hour < 24 && minute < 60 && second < 60;
  return isValid ? new Date(year, month - 1, day, hour, minute, second).getTime() : undefined;
}

const literal = (text: string) => text.replace(/[^\w\s]/g, '\\$&');

function compile(formatter: string): TimeParser {
  const groups: { part: number; offset: number }[] = [];
  const refuse = (fault: string) =>
    new LochanError(
      'not_supported',
      `The timestamp formatter '${formatter}' ${fault}. Lochan reads y, M, d, H, m, s and S as digits.`,
    );
  const source = formatter.replace(/'([^']*)'|([A-Za-z])\2*|./gs, (run, quoted?: string, letter?: string) => {
    if (letter === undefined) return literal(quoted === '' ? "'" : (quoted ?? run));
    if (letter === 'S') return `\\d{${run.length}}`;
    const part = PARTS.findIndex((letters) => letters.includes(letter));
    if (part < 0 || (part > 0 && run.length > 2)) throw refuse(`has "${run}"`);
    groups.push({ part, offset: part === 0 && run.length === 2 ? 2000 : 0 });
    return run.length > 1 ? `(\\d{${run.length}})` : `(\\d{1,${part === 0 ? 4 : 2}})`;
  });
  // Taking a month for its first day would drop it while it is still being written.
  if (![0, 1, 2].every((part) => groups.some((group) => group.part === part)))
    throw refuse('lacks the year, the month or the day');
  const pattern = new RegExp(`^${source}$`);
  return (text) => {
    const match = pattern.exec(text);
    const parts: number[] = [];
    for (const [i, { part, offset }] of groups.entries()) parts[part] = Number(match?.[i + 1]) + offset;
    return match ? localMillis(parts) : undefined;
  };
}

/** Reads times on the process's clock by a Java pattern; without one, as `2024-07-01` or `2024-07-01 12:00:00`. */
export function timeParser(formatter: string | undefined): TimeParser {
  if (formatter !== undefined) return compile(formatter);
  return (text) => {
    const parts = DEFAULT_FORMAT.exec(text)?.slice(1);
    return parts && localMillis(parts.map((part) => Number(part ?? 0)));
  };
}

/** Replaces each `$column` in the pattern with the partition's value. The longest name wins. */
export function fillTimestampPattern(pattern: string, names: readonly string[], values: readonly string[]): string {
  const longestFirst = names.toSorted((a, b) => b.length - a.length).map(literal);
  return pattern.replace(
    new RegExp(`\\$(${longestFirst.join('|')})`, 'g'),
    (_, name: string) => values[names.indexOf(name)] ?? '',
  );
}
