// A decimal is a zigzag varint of any length, with its scale in a second stream.
import { ByteSink, int32View, Malformed, TWO_32 } from '@lochan/core/internal';
import type { Stream } from '../compression/chunks.js';

const MAX_BYTES = 19;
/** So many groups of seven bits fit a double. */
const MAX_SMALL_BYTES = 7;
const POWERS_OF_TEN = Array.from({ length: 16 }, (_, i) => Number(`1e${i}`));

/** Decodes, from pair `i` on, the values at hand that have the wanted scale and up to 28 bits. Gives the next pair. */
function decodeShortDecimals(stream: Stream, scales: Int32Array, scale: number, halves: Int32Array, i: number): number {
  const { bytes } = stream;
  let { at } = stream;
  for (const last = bytes.length - 4; i < scales.length && at <= last && scales[i] === scale; i += 2) {
    // All four bytes are taken and the excess is masked, since a branch for each would often be mispredicted.
    const word =
      (bytes[at] as number) |
      ((bytes[at + 1] as number) << 8) |
      ((bytes[at + 2] as number) << 16) |
      ((bytes[at + 3] as number) << 24);
    const ends = ~word & 0x8080_8080;
    if (ends === 0) break;
    const mask = ends ^ (ends - 1);
    const own = word & mask;
    const zigzag = (own & 0x7f) | ((own >>> 1) & 0x3f80) | ((own >>> 2) & 0x1f_c000) | ((own >>> 3) & 0xfe0_0000);
    const sign = -(zigzag & 1);
    halves[2 * i] = (zigzag >>> 1) ^ sign;
    halves[2 * i + 1] = halves[2 * i + 2] = halves[2 * i + 3] = sign;
    at += 4 - (Math.clz32(mask) >> 3);
  }
  stream.at = at;
  return i;
}

/** Reads one value for each pair in `scales`, as 128-bit words at the given scale. */
export function decodeDecimals(stream: Stream, scales: Int32Array, scale: number): BigInt64Array {
  const words = new BigInt64Array(scales.length);
  const halves = int32View(words);
  for (let i = 0; i < scales.length; i += 2) {
    i = decodeShortDecimals(stream, scales, scale, halves, i);
    if (i === scales.length) break;
    stream.fill(MAX_BYTES);
    const { bytes, at: start } = stream;
    while (stream.byte() >= 0x80);
    const end = stream.at;
    const shift = scale - (scales[i] as number);
    if (end - start > MAX_BYTES || Math.abs(shift) > 76) throw new Malformed('a decimal has too many digits');
    if (end - start <= MAX_SMALL_BYTES) {
      let zigzag = 0;
      for (let at = end - 1; at >= start; at--) zigzag = zigzag * 128 + ((bytes[at] as number) & 0x7f);
      const value =
        ((bytes[start] as number) & 1 ? -(zigzag + 1) / 2 : zigzag / 2) * (POWERS_OF_TEN[shift] ?? Number.NaN);
      if (Number.isSafeInteger(value)) {
        halves[2 * i] = value;
        halves[2 * i + 1] = Math.floor(value / TWO_32);
        if (value < 0) halves[2 * i + 2] = halves[2 * i + 3] = -1;
        continue;
      }
    }
    let zigzag = 0n;
    for (let at = end - 1; at >= start; at--) zigzag = (zigzag << 7n) | BigInt((bytes[at] as number) & 0x7f);
    const value = rescale((zigzag >> 1n) ^ -(zigzag & 1n), shift);
    if (BigInt.asIntN(128, value) !== value) throw new Malformed('a decimal has too many digits');
    words[i] = value;
    words[i + 1] = value >> 64n;
  }
  return words;
}

/** Extra digits, which only old Hive files have, round half away from zero as in Java. */
function rescale(value: bigint, shift: number): bigint {
  if (shift >= 0) return value * 10n ** BigInt(shift);
  const divisor = 10n ** BigInt(-shift);
  return (value + (value < 0n ? -divisor : divisor) / 2n) / divisor;
}

/** Encodes 128-bit unscaled decimals as zigzag varints. */
export function encodeDecimals(words: BigInt64Array, count: number): Uint8Array {
  const sink = new ByteSink();
  sink.reserve(4 * count);
  const halves = int32View(words);
  for (let i = 0; i < count; i++) {
    const high = halves[4 * i + 1] as number;
    if (halves[4 * i + 2] === high >> 31 && halves[4 * i + 3] === high >> 31) {
      sink.zigzag(halves[4 * i] as number, high);
      continue;
    }
    const value = ((words[2 * i + 1] as bigint) << 64n) | BigInt.asUintN(64, words[2 * i] as bigint);
    let zigzag = (value << 1n) ^ (value >> 127n);
    for (; zigzag >= 0x80n; zigzag >>= 7n) sink.byte(Number(zigzag & 0x7fn) | 0x80);
    sink.byte(Number(zigzag));
  }
  return sink.written();
}
