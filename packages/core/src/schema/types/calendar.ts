export const NANOS_PER_MILLI = 1_000_000n;
const NANOS_PER_DAY = 86_400_000_000_000n;
const DAYS_PER_400_YEARS = 146_097;

/** Division that rounds down, so that the remainder of a time before 1970 is not negative. */
export function floorDivMod(value: bigint, divisor: bigint): readonly [quotient: bigint, remainder: bigint] {
  const remainder = ((value % divisor) + divisor) % divisor;
  return [(value - remainder) / divisor, remainder];
}

export function zeroPad(value: number | bigint, width: number): string {
  return String(value).padStart(width, '0');
}

/** `2024-03-05`, in the proleptic Gregorian calendar. Years outside 0 to 9999 have a sign, as in ISO 8601. */
export function dateText(epochDays: number): string {
  // The calendar repeats every 400 years, which brings any day within the range of a Date.
  const eras = Math.floor(epochDays / DAYS_PER_400_YEARS);
  const date = new Date((epochDays - eras * DAYS_PER_400_YEARS) * 86_400_000);
  const year = date.getUTCFullYear() + eras * 400;
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  return `${sign}${zeroPad(Math.abs(year), 4)}-${zeroPad(date.getUTCMonth() + 1, 2)}-${zeroPad(date.getUTCDate(), 2)}`;
}

export interface ClockText {
  /** `06:00:00` */
  readonly clock: string;
  /** All nine digits. */
  readonly fraction: string;
}

/** Formats a time of day as `HH:mm:ss` and a fraction. */
export function clockText(nanosOfDay: bigint): ClockText {
  const seconds = Number(nanosOfDay / 1_000_000_000n);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return { clock: parts.map((part) => zeroPad(part, 2)).join(':'), fraction: zeroPad(nanosOfDay % 1_000_000_000n, 9) };
}

/** Splits a timestamp into three texts: its date, its time of day and its fraction of a second. */
export function timestampText(epochNanos: bigint): ClockText & { readonly date: string } {
  const [days, nanosOfDay] = floorDivMod(epochNanos, NANOS_PER_DAY);
  return { date: dateText(Number(days)), ...clockText(nanosOfDay) };
}

/** Days since 1970, or undefined if there is no such date. */
export function epochDaysOf(year: number, month: number, day: number): number | undefined {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() / 86_400_000 : undefined;
}

export function epochNanosOf(epochDays: number, nanosOfDay: bigint): bigint {
  return BigInt(epochDays) * NANOS_PER_DAY + nanosOfDay;
}
