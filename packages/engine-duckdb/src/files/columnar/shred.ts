import type { Column } from '@lochan/core/internal';

/** The entries of a Parquet column: one for each value, and one for each NULL or empty list on the way to a value. */
export interface Slots {
  /** Each entry's row in the column at hand, or -1 if it ended further out. */
  readonly rows: Int32Array;
  /** Absent while every entry has a row, and so is defined to the full depth. */
  readonly definitions?: Uint8Array;
  /** Absent outside lists. */
  readonly repetitions?: Uint8Array;
}

const FIRST_ROWS = new Int32Array(1 << 16);
for (let row = 0; row < FIRST_ROWS.length; row++) FIRST_ROWS[row] = row;

/** The Parquet entries for the top-level rows from `start` up to, but excluding, `end`. They must not be changed. */
export function slotsOfRange(start: number, end: number): Slots {
  if (end <= FIRST_ROWS.length) return { rows: FIRST_ROWS.subarray(start, end) };
  const rows = new Int32Array(end - start);
  for (let i = 0; i < rows.length; i++) rows[i] = start + i;
  return { rows };
}

/** Ends the entries whose row is NULL, and takes the others one level down from `depth`. */
function enterOptional(slots: Slots, nulls: Uint8Array | undefined, depth: number): Slots {
  if (!nulls && !slots.definitions) return slots;
  const rows = slots.rows.slice();
  const definitions = slots.definitions?.slice() ?? new Uint8Array(rows.length).fill(depth);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i] as number;
    if (row < 0) continue;
    if (nulls !== undefined && nulls[row] !== 0) rows[i] = -1;
    else definitions[i] = depth + 1;
  }
  return { ...slots, rows, definitions };
}

function enterRepeated(slots: Slots, offsets: Int32Array, depth: number, listDepth: number): Slots {
  const lengthOf = (row: number) => (row < 0 ? 0 : (offsets[row + 1] as number) - (offsets[row] as number));
  let count = 0;
  for (const row of slots.rows) count += Math.max(1, lengthOf(row));
  const rows = new Int32Array(count);
  const definitions = new Uint8Array(count).fill(depth + 1);
  const repetitions = new Uint8Array(count).fill(listDepth + 1);
  for (let i = 0, at = 0; i < slots.rows.length; i++) {
    const row = slots.rows[i] as number;
    const length = lengthOf(row);
    repetitions[at] = slots.repetitions?.[i] ?? 0;
    if (length === 0) {
      definitions[at] = slots.definitions?.[i] ?? depth;
      rows[at++] = -1;
    }
    for (let k = 0; k < length; k++) rows[at++] = (offsets[row] as number) + k;
  }
  return { rows, definitions, repetitions };
}

/** Splits a column of any nesting into its scalar columns, in schema order. */
export function* shred(column: Column, outer: Slots, depth = 0, listDepth = 0): Generator<[Column, Slots]> {
  const slots = enterOptional(outer, column.nulls, depth);
  if (column.kind === 'row') {
    for (const member of column.members) yield* shred(member, slots, depth + 1, listDepth);
  } else if (column.kind === 'list' || column.kind === 'map') {
    const inner = enterRepeated(slots, column.offsets, depth + 1, listDepth);
    for (const part of column.kind === 'list' ? [column.elements] : [column.keys, column.values]) {
      yield* shred(part, inner, depth + 2, listDepth + 1);
    }
  } else yield [column, slots];
}

/** The rows that have a value, in rising order. */
export function presentRows({ rows, definitions }: Slots): Int32Array {
  if (!definitions) return rows;
  const present = new Int32Array(rows.length);
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i] as number;
    if (row >= 0) present[count++] = row;
  }
  return present.subarray(0, count);
}
