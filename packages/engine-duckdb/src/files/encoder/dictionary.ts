/** An index then fits a byte, and a column of distinct values is given up early. */
const MAX_ENTRIES = 256;
const SLOTS = 1024;

export interface Dictionary {
  /** The distinct values, in PLAIN encoding. */
  readonly entries: Uint8Array;
  readonly entryCount: number;
  /** For each value, the number of its entry. */
  readonly indexes: Uint8Array;
}

/** The dictionary of `count` length-prefixed values. Undefined unless they repeat enough for it to pay. */
export function dictionaryOf(plain: Uint8Array, count: number): Dictionary | undefined {
  const view = new DataView(plain.buffer, plain.byteOffset, plain.length);
  const mostEntries = Math.min(MAX_ENTRIES, count >> 2);
  /** Each holds an entry's number plus 1. */
  const slots = new Uint16Array(SLOTS);
  const starts: number[] = [];
  const indexes = new Uint8Array(count);
  for (let row = 0, at = 0; row < count; row++) {
    const size = 4 + view.getInt32(at, true);
    let hash = size;
    for (let i = 4; i < size; i++) hash = Math.imul(hash ^ (plain[at + i] as number), 0x01000193);
    for (let slot = (hash >>> 8) % SLOTS; ; slot = (slot + 1) % SLOTS) {
      if (slots[slot] === 0) {
        if (starts.length >= mostEntries) return undefined;
        slots[slot] = starts.push(at);
      }
      const entry = (slots[slot] as number) - 1;
      const start = starts[entry] as number;
      let same = 0;
      while (same < size && plain[start + same] === plain[at + same]) same++;
      if (same < size) continue;
      indexes[row] = entry;
      break;
    }
    at += size;
  }
  const entries = Buffer.concat(starts.map((start) => plain.subarray(start, start + 4 + view.getInt32(start, true))));
  return { entries, entryCount: starts.length, indexes };
}
