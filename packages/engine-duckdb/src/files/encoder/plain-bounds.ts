import { IntegerBounds } from '../columnar/integer-bounds.js';
import { PHYSICAL } from '../parquet/metadata.js';

/** The least and the greatest value of a column, each as Parquet's statistics hold it. */
export interface Bounds {
  readonly least: Uint8Array;
  readonly greatest: Uint8Array;
}

const DECIMAL_BYTES = 16;

/** Whether the length-prefixed value at `left` sorts before the one at `right`, by unsigned bytes. */
function isBefore(plain: Uint8Array, view: DataView, left: number, right: number): boolean {
  const leftLength = view.getInt32(left, true);
  const rightLength = view.getInt32(right, true);
  for (let i = 4, end = 4 + Math.min(leftLength, rightLength); i < end; i++) {
    const difference = (plain[left + i] as number) - (plain[right + i] as number);
    if (difference !== 0) return difference < 0;
  }
  return leftLength < rightLength;
}

function boundsOfBytes(plain: Uint8Array, view: DataView): Bounds {
  let least = 0;
  let greatest = 0;
  for (let at = 0; at < plain.length; at += 4 + view.getInt32(at, true)) {
    if (isBefore(plain, view, at, least)) least = at;
    else if (isBefore(plain, view, greatest, at)) greatest = at;
  }
  const valueAt = (at: number) => plain.subarray(at + 4, at + 4 + view.getInt32(at, true));
  return { least: valueAt(least), greatest: valueAt(greatest) };
}

/** Parquet asks that a zero bound be -0 below and +0 above, and that a NaN leave no bounds. */
function boundsOfFloats(view: DataView, width: 4 | 8): Bounds | undefined {
  let least = Number.POSITIVE_INFINITY;
  let greatest = Number.NEGATIVE_INFINITY;
  for (let at = 0; at < view.byteLength; at += width) {
    const value = width === 4 ? view.getFloat32(at, true) : view.getFloat64(at, true);
    least = Math.min(least, value);
    greatest = Math.max(greatest, value);
  }
  if (Number.isNaN(least)) return undefined;
  const bytesOf = (value: number) => new Uint8Array((width === 4 ? Float32Array : Float64Array).of(value).buffer);
  return { least: bytesOf(least || -0), greatest: bytesOf(greatest || 0) };
}

function boundsOfDecimals(plain: Uint8Array, view: DataView): Bounds {
  const numberAt = (at: number) => (view.getBigInt64(at) << 64n) | view.getBigUint64(at + 8);
  let [least, greatest] = [0, 0];
  for (let at = DECIMAL_BYTES; at < plain.length; at += DECIMAL_BYTES) {
    const value = numberAt(at);
    if (value < numberAt(least)) least = at;
    else if (value > numberAt(greatest)) greatest = at;
  }
  const valueAt = (at: number) => plain.subarray(at, at + DECIMAL_BYTES);
  return { least: valueAt(least), greatest: valueAt(greatest) };
}

/** The bounds of PLAIN values, of which a boolean takes four bytes. Undefined if there is no value, or a NaN. */
export function plainBounds(plain: Uint8Array, physical: number): Bounds | undefined {
  if (plain.length === 0) return undefined;
  const view = new DataView(plain.buffer, plain.byteOffset, plain.length);
  if (physical === PHYSICAL.BYTES) return boundsOfBytes(plain, view);
  if (physical === PHYSICAL.FIXED) return boundsOfDecimals(plain, view);
  if (physical === PHYSICAL.FLOAT || physical === PHYSICAL.DOUBLE)
    return boundsOfFloats(view, physical === PHYSICAL.FLOAT ? 4 : 8);
  const integers = new IntegerBounds(physical === PHYSICAL.INT64 ? 2 : 1);
  integers.add(plain);
  const bounds = integers.plain;
  if (!bounds || physical !== PHYSICAL.BOOLEAN) return bounds;
  return { least: bounds.least.subarray(0, 1), greatest: bounds.greatest.subarray(0, 1) };
}
