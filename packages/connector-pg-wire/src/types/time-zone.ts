/** Seconds east of UTC at an instant, given as days since 1970 and the second of that day. */
export type ZoneOffset = (day: number, second: number) => number;

const SECONDS_PER_DAY = 86_400;
const LAST_DAY_OF_DATE = 99_999_998;
const CACHED_DAYS = 50_000;

export const UTC: ZoneOffset = () => 0;

/**
 * The IANA name for a zone as Postgres takes it, or undefined if there is none. A bare number counts hours east, but
 * `GMT+2` and `+02:00` are POSIX's, and count west.
 */
export function zoneName(written: string): string | undefined {
  const [, prefix, sign, hours, minutes] = /^(GMT|UTC)?([+-]?)(\d{1,2})(:00)?$/i.exec(written.replace(/\s/g, '')) ?? [];
  const isWest = (sign === '-') !== Boolean(prefix ?? minutes);
  const name = hours === undefined ? written : `Etc/GMT${isWest ? '+' : '-'}${Number(hours)}`;
  if (/^(utc|z|zulu)$/i.test(name)) return 'UTC';
  return /^[a-z]/i.test(name) && zoneOffsets(name) ? name : undefined;
}

/** The offsets of a zone by its IANA name, or undefined if there is no such zone. */
export function zoneOffsets(timeZone: string): ZoneOffset | undefined {
  if (timeZone === 'UTC') return UTC;
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    return undefined;
  }
  const lookUp = (day: number, second: number): number => {
    const bounded = Math.max(-LAST_DAY_OF_DATE, Math.min(day, LAST_DAY_OF_DATE));
    const shown = format.format((bounded * SECONDS_PER_DAY + second) * 1000);
    const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(shown) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
  // A look-up takes microseconds, so it is made for each value only on the days when the clocks change.
  const atMidnight = new Map<number, number>();
  const midnight = (day: number): number => {
    let offset = atMidnight.get(day);
    if (offset === undefined) {
      if (atMidnight.size >= CACHED_DAYS) atMidnight.clear();
      offset = lookUp(day, 0);
      atMidnight.set(day, offset);
    }
    return offset;
  };
  return (day, second) => {
    const offset = midnight(day);
    return offset === midnight(day + 1) ? offset : lookUp(day, second);
  };
}
