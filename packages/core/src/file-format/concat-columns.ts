import { required } from '../base/error/lochan-error.js';
import type { BytesColumn, Column, FixedColumn } from './column.js';
import { checkColumnSize, sliceColumn } from './take-rows.js';

const sum = (numbers: readonly number[]) => numbers.reduce((total, n) => total + n, 0);

/** Where a dictionary's values are no longer than this, each row is counted as the longest. */
const SHORT_TEXT = 32;

function textBytes(column: BytesColumn): number {
  if (!column.dictionary) return (column.offsets[column.length] as number) - (column.offsets[0] as number);
  const { entries } = column.dictionary;
  const { offsets } = column.dictionary.values;
  let longest = 0;
  for (let i = 1; i < offsets.length && longest <= SHORT_TEXT; i++)
    longest = Math.max(longest, (offsets[i] as number) - (offsets[i - 1] as number));
  if (longest <= SHORT_TEXT) return longest * entries.length;
  let total = 0;
  for (let i = 0; i < entries.length; i++) {
    const entry = entries[i] as number;
    if (entry >= 0) total += (offsets[entry + 1] as number) - (offsets[entry] as number);
  }
  return total;
}

/** The bytes that a column takes in memory, without a dictionary. */
export function columnBytes(column: Column): number {
  switch (column.kind) {
    case 'fixed':
      return column.length * column.values.BYTES_PER_ELEMENT;
    case 'bytes':
      return column.length * 4 + textBytes(column);
    case 'decimal':
      return column.length * 16;
    case 'timestamp':
      return column.length * 12;
    case 'list':
      return column.length * 4 + columnBytes(column.elements);
    case 'map':
      return column.length * 4 + columnBytes(column.keys) + columnBytes(column.values);
    case 'row':
      return column.length + sum(column.members.map(columnBytes));
  }
}

/** Joins one or more columns of one type, end to end. */
export function concatColumns(parts: readonly Column[]): Column {
  const first = required(parts[0], 'a column');
  if (parts.length === 1) return first;
  const length = sum(parts.map((part) => part.length));
  const base = parts.some((part) => part.nulls)
    ? { length, nulls: join(parts.map((part) => part.nulls?.subarray(0, part.length) ?? new Uint8Array(part.length))) }
    : { length };
  const each = <C extends Column, T>(_like: C, pick: (part: C) => T) => (parts as readonly C[]).map(pick);
  const used = (inner: Column, offsets: Int32Array, rows: number) => sliceColumn(inner, 0, offsets[rows] as number);
  switch (first.kind) {
    case 'fixed':
      return { ...base, kind: 'fixed', values: join(each(first, (p) => p.values.subarray(0, p.length))) };
    case 'decimal':
      return { ...base, kind: 'decimal', words: join(each(first, (p) => p.words.subarray(0, 2 * p.length))) };
    case 'timestamp': {
      const millis = join(each(first, (p) => p.millis.subarray(0, p.length)));
      return { ...base, kind: 'timestamp', millis, nanos: join(each(first, (p) => p.nanos.subarray(0, p.length))) };
    }
    case 'row': {
      const members = first.members.map((_, i) => concatColumns(each(first, (p) => required(p.members[i]))));
      return { ...base, kind: 'row', members };
    }
  }
  const offsets = joinOffsets(
    each(first, (p) => p.offsets.subarray(0, p.length + 1)),
    length,
  );
  if (first.kind === 'bytes') {
    const bytes = join(each(first, (p) => p.bytes.subarray(p.offsets[0], p.offsets[p.length])));
    return { ...base, kind: 'bytes', offsets, bytes };
  }
  if (first.kind === 'list') {
    const elements = concatColumns(each(first, (p) => used(p.elements, p.offsets, p.length)));
    return { ...base, kind: 'list', offsets, elements };
  }
  const keys = concatColumns(each(first, (p) => used(p.keys, p.offsets, p.length)));
  const values = concatColumns(each(first, (p) => used(p.values, p.offsets, p.length)));
  return { ...base, kind: 'map', offsets, keys, values };
}

function join<T extends FixedColumn['values']>(parts: readonly T[]): T {
  const first = required(parts[0]);
  // A Buffer's own constructor is deprecated.
  const Joined = (first instanceof Uint8Array ? Uint8Array : first.constructor) as new (length: number) => T;
  const joined = new Joined(sum(parts.map((part) => part.length)));
  let at = 0;
  for (const part of parts) {
    (joined as Uint8Array).set(part as Uint8Array, at);
    at += part.length;
  }
  return joined;
}

function joinOffsets(parts: readonly Int32Array[], length: number): Int32Array {
  const offsets = new Int32Array(length + 1);
  let at = 0;
  for (const part of parts) {
    const shift = (offsets[at] as number) - (part[0] as number);
    checkColumnSize(shift + (part[part.length - 1] as number));
    for (let i = 1; i < part.length; i++) offsets[++at] = (part[i] as number) + shift;
  }
  return offsets;
}
