import { int32View, Malformed } from '@lochan/core/internal';
import type { Stream } from '../compression/chunks.js';
import { unpack, WIDTHS } from './bit-packing.js';

export const MAX_RUN = 512;
/** More than the longest run of either version takes. */
const MAX_RUN_BYTES = 4608;

const widthOf = (code: number) => WIDTHS[code & 31] as number;

/** Sets pair `to` to the sum of pair `from` and another number. */
function add(pairs: Int32Array, to: number, from: number, low: number, high: number): void {
  const sum = ((pairs[2 * from] as number) + low) | 0;
  pairs[2 * to + 1] = (pairs[2 * from + 1] as number) + high + (sum >>> 0 < low >>> 0 ? 1 : 0);
  pairs[2 * to] = sum;
}

/** Decodes both versions of integer run-length encoding, to pairs of 32-bit halves. */
export class IntegerReader {
  private readonly run = new Int32Array(2 * MAX_RUN);
  private used = 0;
  private size = 0;

  constructor(
    private readonly stream: Stream,
    private readonly version: 1 | 2,
    private readonly signed: boolean,
  ) {}

  read(count: number): Int32Array<ArrayBuffer> {
    const pairs = new Int32Array(2 * count);
    const { run } = this;
    for (let at = 0; at < pairs.length; ) {
      if (this.used === this.size) {
        this.stream.fill(MAX_RUN_BYTES);
        this.size = 2 * (this.version === 1 ? this.versionOne() : this.versionTwo());
        this.used = 0;
      }
      const end = Math.min(this.size, this.used + pairs.length - at);
      if (end - this.used > 64) pairs.set(run.subarray(this.used, end), at);
      else for (let i = this.used, to = at; i < end; i++) pairs[to++] = run[i] as number;
      at += end - this.used;
      this.used = end;
    }
    return pairs;
  }

  private versionOne(): number {
    const header = this.stream.byte();
    if (header >= 128) {
      for (let i = 0; i < 256 - header; i++) this.varint(i);
      return 256 - header;
    }
    const step = (this.stream.byte() << 24) >> 24;
    this.varint(0);
    return this.progression(header + 3, step, step >> 31);
  }

  private versionTwo(): number {
    const { stream, run } = this;
    const header = stream.byte();
    if (header < 0x40) {
      unpack(stream, 8 * ((header >>> 3) + 1), run, 0, 1);
      this.restoreSigns(1);
      return this.progression((header & 7) + 3, 0, 0);
    }
    const count = (((header & 1) << 8) | stream.byte()) + 1;
    const widthCode = (header >>> 1) & 31;
    if (header >= 0xc0) return this.deltas(count, widthCode);
    if (header >= 0x80) return this.patched(count, widthOf(widthCode));
    unpack(stream, widthOf(widthCode), run, 0, count);
    this.restoreSigns(count);
    return count;
  }

  private deltas(count: number, widthCode: number): number {
    const { stream, run } = this;
    this.varint(0);
    const stepLow = stream.zigzag();
    const stepHigh = stream.high;
    if (widthCode === 0) return this.progression(count, stepLow, stepHigh);
    if (count < 2) throw new Malformed('a run of deltas has one value');
    add(run, 1, 0, stepLow, stepHigh);
    unpack(stream, widthOf(widthCode), run, 2, count);
    for (let i = 2; i < count; i++) {
      const low = run[2 * i] as number;
      const high = run[2 * i + 1] as number;
      if (stepHigh >= 0) add(run, i, i - 1, low, high);
      else add(run, i, i - 1, -low | 0, low === 0 ? -high | 0 : ~high);
    }
    return count;
  }

  /** Offsets from a base, with the high bits of a few outliers in a list of their own. */
  private patched(count: number, width: number): number {
    const { stream, run } = this;
    const third = stream.byte();
    const fourth = stream.byte();
    const baseBits = 8 * ((third >>> 5) + 1);
    const patchBits = widthOf(third);
    const entryBits = WIDTHS.find((bits) => bits >= patchBits + (fourth >>> 5) + 1);
    if (entryBits === undefined) throw new Malformed('a patch has more than 64 bits');

    unpack(stream, baseBits, scratchPairs, 0, 1);
    // The base is a sign bit and a magnitude.
    const magnitude = BigInt.asUintN(baseBits - 1, scratch[0] as bigint);
    scratch[0] = magnitude === scratch[0] ? magnitude : -magnitude;
    const baseLow = scratchPairs[0] as number;
    const baseHigh = scratchPairs[1] as number;

    unpack(stream, width, run, 0, count);
    unpack(stream, entryBits, scratchPairs, 0, fourth & 31);
    const values = new BigInt64Array(run.buffer);
    for (let i = 0, at = 0; i < (fourth & 31); i++) {
      const entry = BigInt.asUintN(64, scratch[i] as bigint);
      at += Number(entry >> BigInt(patchBits));
      if (at >= count) throw new Malformed('a patch lies outside its run');
      values[at] = (values[at] as bigint) | (BigInt.asUintN(patchBits, entry) << BigInt(width));
    }
    for (let i = 0; i < count; i++) add(run, i, i, baseLow, baseHigh);
    return count;
  }

  private progression(count: number, stepLow: number, stepHigh: number): number {
    const { run } = this;
    let low = run[0] as number;
    let high = run[1] as number;
    for (let i = 2; i < 2 * count; i += 2) {
      low = (low + stepLow) | 0;
      high = (high + stepHigh + (low >>> 0 < stepLow >>> 0 ? 1 : 0)) | 0;
      run[i] = low;
      run[i + 1] = high;
    }
    return count;
  }

  private varint(index: number): void {
    this.run[2 * index] = this.signed ? this.stream.zigzag() : this.stream.varint();
    this.run[2 * index + 1] = this.stream.high;
  }

  private restoreSigns(count: number): void {
    if (!this.signed) return;
    const { run } = this;
    for (let i = 0; i < 2 * count; i += 2) {
      const low = run[i] as number;
      const high = run[i + 1] as number;
      const sign = -(low & 1);
      run[i] = ((low >>> 1) | (high << 31)) ^ sign;
      run[i + 1] = (high >>> 1) ^ sign;
    }
  }
}

const scratch = new BigInt64Array(32);
const scratchPairs = int32View(scratch);
