/** Turns an instant into the time on a zone's clocks. Both are milliseconds since 1970. */
export type WallClock = (millis: number) => number;

export const PROCESS_CLOCK: WallClock = (millis) => millis - new Date(millis).getTimezoneOffset() * 60_000;

/** The milliseconds of an offset such as `+08:00`, `GMT-8` or `UTC`. */
function offsetMillis(text: string): number | undefined {
  if (/^(Z|UTC?|GMT)$/.test(text)) return 0;
  const [, sign, hours, minutes = 0, seconds = 0] =
    /^(?:UTC?|GMT)?([+-])(\d\d?)(?::?([0-5]\d)(?::?([0-5]\d))?)?$/.exec(text) ?? [];
  if (hours === undefined || Number(hours) > 18) return undefined;
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** The clock of a zone as Java names it, such as `Asia/Shanghai` or `GMT+08:00`. Undefined if there is no such zone. */
export function wallClockOf(zone: string): WallClock | undefined {
  const fixed = offsetMillis(zone);
  if (fixed !== undefined) return (millis) => millis + fixed;
  try {
    const format = new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' });
    const offsetAt = (millis: number) => format.formatToParts(millis).find(({ type }) => type === 'timeZoneName');
    return (millis) => millis + (offsetMillis(offsetAt(millis)?.value ?? '') ?? 0);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
