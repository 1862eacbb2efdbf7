// LZ4's block format, without a frame.
import { ByteSink } from '../bytes/byte-sink.js';
import { ByteSource } from '../bytes/byte-source.js';
import { LzOutput } from './lz-output.js';

const MIN_MATCH = 4;
const MAX_DISTANCE = 0xffff;
/** Decoders rely on a block ending in this many literals, and on no match starting in its last 12 bytes. */
const LAST_LITERALS = 5;
const LAST_MATCH_MARGIN = 12;
const HASH_BITS = 14;

function readLength(source: ByteSource, nibble: number): number {
  let length = nibble;
  for (let more = nibble === 15; more; ) {
    const byte = source.byte();
    length += byte;
    more = byte === 255;
  }
  return length;
}

export function decompressLz4(bytes: Uint8Array, limit: number): Uint8Array {
  const source = new ByteSource(bytes);
  const output = new LzOutput(limit);
  for (;;) {
    const token = source.byte();
    output.literals(source, readLength(source, token >>> 4));
    if (source.remaining === 0) return output.finish();
    const distance = source.byte() | (source.byte() << 8);
    output.repeat(distance, readLength(source, token & 15) + MIN_MATCH);
  }
}

function writeLengthRest(sink: ByteSink, length: number): void {
  for (let rest = length - 15; rest >= 0; rest -= 255) sink.byte(Math.min(rest, 255));
}

export function compressLz4(bytes: Uint8Array): Uint8Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const lastSeen = new Int32Array(1 << HASH_BITS).fill(-1);
  const sink = new ByteSink();
  let anchor = 0;
  const writeLiterals = (end: number, matchNibble: number) => {
    sink.byte((Math.min(end - anchor, 15) << 4) | matchNibble);
    writeLengthRest(sink, end - anchor);
    sink.append(bytes, anchor, end);
  };
  for (let at = 0; at < bytes.length - LAST_MATCH_MARGIN; ) {
    const word = view.getInt32(at, true);
    const slot = Math.imul(word, 0x9e3779b1) >>> (32 - HASH_BITS);
    const earlier = lastSeen[slot] as number;
    lastSeen[slot] = at;
    if (earlier < 0 || at - earlier > MAX_DISTANCE || view.getInt32(earlier, true) !== word) {
      // Stride over data that does not compress.
      at += 1 + ((at - anchor) >>> 6);
      continue;
    }
    let length = MIN_MATCH;
    while (at + length < bytes.length - LAST_LITERALS && bytes[at + length] === bytes[earlier + length]) length++;
    writeLiterals(at, Math.min(length - MIN_MATCH, 15));
    sink.byte(at - earlier);
    sink.byte((at - earlier) >>> 8);
    writeLengthRest(sink, length - MIN_MATCH);
    at += length;
    anchor = at;
  }
  writeLiterals(bytes.length, 0);
  return sink.written();
}
