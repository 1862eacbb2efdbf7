import { ByteSink, fromHalves } from '@lochan/core/internal';
import { alignedWidth, pack, WIDTHS } from './bit-packing.js';
import { MAX_RUN } from './integer-reader.js';

const DIRECT = 0x40;
const DELTA = 0xc0;
/** A shorter progression saves less than it costs to break the literals around it. */
const MIN_PROGRESSION = 12;

/** Widens integers of up to 32 bits to 64, each as a low and a high 32-bit half. */
export function toInt64Halves(values: ArrayLike<number>): Int32Array {
  const pairs = new Int32Array(2 * values.length);
  for (let i = 0; i < values.length; i++) {
    pairs[2 * i] = values[i] as number;
    pairs[2 * i + 1] = (values[i] as number) >> 31;
  }
  return pairs;
}

/** Value i less the one before it; NaN unless that fits 32 bits. */
function stepTo(pairs: Int32Array, i: number): number {
  const lows = ((pairs[2 * i] as number) >>> 0) - ((pairs[2 * i - 2] as number) >>> 0);
  const step = fromHalves(0, (pairs[2 * i + 1] as number) - (pairs[2 * i - 1] as number)) + lows;
  return (step | 0) === step ? step : Number.NaN;
}

/** How many values from `start` on, up to `most`, follow each other by one step that fits 32 bits. */
function progressionLength(pairs: Int32Array, start: number, most: number): number {
  const step = ((pairs[2 * start + 2] as number) - (pairs[2 * start] as number)) | 0;
  let i = 2 * start + 2;
  for (const end = 2 * (start + most); i < end; i += 2) {
    const low = pairs[i] as number;
    if (((low - (pairs[i - 2] as number)) | 0) !== step) break;
    if (pairs[i + 1] !== (pairs[i - 1] as number) + (step >> 31) + Number(low >>> 0 < step >>> 0)) break;
  }
  return i / 2 - start;
}

const block = new Int32Array(2 * MAX_RUN);

/** Encodes pairs of halves in version 2 of integer run-length encoding. */
export function encodeIntegers(pairs: Int32Array, signed: boolean): Uint8Array {
  const sink = new ByteSink();
  const total = pairs.length / 2;
  sink.reserve(4 * total);

  const header = (kind: number, widthCode: number, count: number) => {
    sink.byte(kind | (widthCode << 1) | ((count - 1) >>> 8));
    sink.byte(count - 1);
  };
  const deltaHeader = (start: number, count: number, widthCode: number) => {
    header(DELTA, widthCode, count);
    if (signed) sink.zigzag(pairs[2 * start] as number, pairs[2 * start + 1]);
    else sink.varint(pairs[2 * start] as number, pairs[2 * start + 1]);
    sink.zigzag(stepTo(pairs, start + 1));
  };
  const literals = (start: number, count: number) => {
    const rising = count > 3 && stepTo(pairs, start + 1) >= 0 && loadRisingSteps(pairs, start + 2, count - 2);
    if (!rising) loadValues(pairs, start, count, signed);
    const packedCount = rising ? count - 2 : count;
    const width = alignedWidth(block, packedCount);
    if (rising) deltaHeader(start, count, WIDTHS.indexOf(width));
    else header(DIRECT, WIDTHS.indexOf(width), count);
    pack(sink, width, block, packedCount);
  };

  let pending = 0;
  const flushLiterals = (end: number) => {
    for (; pending < end; pending += MAX_RUN) literals(pending, Math.min(MAX_RUN, end - pending));
  };
  for (let at = 0; at + MIN_PROGRESSION <= total; ) {
    const run = progressionLength(pairs, at, Math.min(MAX_RUN, total - at));
    if (run < MIN_PROGRESSION) {
      at += Math.max(1, run - 1);
      continue;
    }
    flushLiterals(at);
    deltaHeader(at, run, 0);
    at += run;
    pending = at;
  }
  flushLiterals(total);
  return sink.written();
}

/** Encodes one signed number `count` times. */
export function encodeRepeated(value: number, count: number): Uint8Array {
  const runOf = (length: number) => encodeIntegers(toInt64Halves(new Int32Array(length).fill(value)), true);
  const whole = runOf(MAX_RUN);
  return Buffer.concat([Buffer.alloc(Math.floor(count / MAX_RUN) * whole.length, whole), runOf(count % MAX_RUN)]);
}

function loadRisingSteps(pairs: Int32Array, start: number, count: number): boolean {
  for (let i = 0; i < count; i++) {
    const step = stepTo(pairs, start + i);
    if (!(step >= 0)) return false;
    block[2 * i] = step;
    block[2 * i + 1] = 0;
  }
  return true;
}

function loadValues(pairs: Int32Array, start: number, count: number, signed: boolean): void {
  for (let i = 0; i < count; i++) {
    const low = pairs[2 * (start + i)] as number;
    const high = pairs[2 * (start + i) + 1] as number;
    const sign = high >> 31;
    block[2 * i] = signed ? (low << 1) ^ sign : low;
    block[2 * i + 1] = signed ? ((high << 1) | (low >>> 31)) ^ sign : high;
  }
}
