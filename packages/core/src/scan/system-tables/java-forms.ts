import { type DataType, isBinary } from '../../schema/types/data-type.js';
import type { Datum } from '../../schema/types/datum.js';
import { castText, javaInternalText } from '../../schema/types/java-text.js';

// The text forms that Java gives collections, which tools that parse the system tables expect.

/** A list as Java prints it: `[a, b]`. */
export function listText(items: readonly string[]): string {
  return `[${items.join(', ')}]`;
}

/** `{a=1, b=null}`, ordered by key. */
export function mapText(entries: readonly (readonly [key: string, value: string])[]): string {
  const sorted = entries.toSorted(([a], [b]) => (a < b ? -1 : 1));
  return `{${sorted.map(([key, value]) => `${key}=${value}`).join(', ')}}`;
}

/** `{2024-03-05, null}` */
export function rowText(values: readonly Datum[], types: readonly DataType[]): string {
  const texts = types.map((type, i) => {
    const value = values[i] ?? null;
    return value === null ? 'null' : castText(value, type);
  });
  return `{${texts.join(', ')}}`;
}

/** A key or a bound. Java prints the address of a binary value; we print its bytes. */
export function valueText(value: Datum, type: DataType): string {
  if (value === null) return 'null';
  return isBinary(type) ? `0x${Buffer.from(value as Uint8Array).toString('hex')}` : javaInternalText(value, type);
}

/** ISO 8601 without days, such as `PT36H30S`. */
export function durationText(millis: number): string {
  const amounts = [Math.floor(millis / 3_600_000), Math.floor(millis / 60_000) % 60, (millis % 60_000) / 1000];
  return `PT${amounts.map((amount, i) => (amount ? `${amount}${'HMS'[i]}` : '')).join('') || '0S'}`;
}
