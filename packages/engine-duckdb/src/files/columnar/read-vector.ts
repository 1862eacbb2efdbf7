import { type DuckDBDataChunk, type DuckDBType, DuckDBVector, DuckDBTypeId as Id } from '@duckdb/node-api';
import duckdb from '@duckdb/node-bindings';
import { type Column, columnFromDatums, type FixedColumn, int32View, STRING, takeRows } from '@lochan/core/internal';
import { readStrings } from './read-strings.js';
import { slotsOfRange } from './shred.js';

type Values = FixedColumn['values'];
type ValuesClass = { new (buffer: ArrayBuffer): Values; readonly BYTES_PER_ELEMENT: number };

const FIXED_TYPES: readonly (readonly [ValuesClass, ...Id[]])[] = [
  [Uint8Array, Id.BOOLEAN, Id.UTINYINT],
  [Int8Array, Id.TINYINT],
  [Int16Array, Id.SMALLINT, Id.USMALLINT],
  [Int32Array, Id.INTEGER, Id.UINTEGER, Id.DATE, Id.SQLNULL],
  [BigInt64Array, Id.BIGINT, Id.UBIGINT, Id.TIME, Id.TIME_NS, Id.TIMESTAMP_TZ],
  [BigInt64Array, Id.TIMESTAMP, Id.TIMESTAMP_S, Id.TIMESTAMP_MS, Id.TIMESTAMP_NS],
  [Float32Array, Id.FLOAT],
  [Float64Array, Id.DOUBLE],
];
const VALUES_CLASSES = new Map(FIXED_TYPES.flatMap(([values, ...ids]) => ids.map((id) => [id, values] as const)));

/** The rows to take from a vector of `size` rows, where -1 stands for NULL. */
interface Selection {
  readonly vector: duckdb.Vector;
  readonly size: number;
  readonly rows: Int32Array;
  /** Whether it takes each row of the vector, in order, or NULL in its place. */
  readonly isWhole: boolean;
}

function copyData({ vector, size }: Selection, width: number): ArrayBuffer {
  return size === 0 ? new ArrayBuffer(0) : new Uint8Array(duckdb.vector_get_data(vector, size * width)).buffer;
}

function markNulls(selection: Selection): { rows: Int32Array; nulls?: Uint8Array } {
  const { vector, size } = selection;
  const validity: Uint8Array | null = size === 0 ? null : duckdb.vector_get_validity(vector, Math.ceil(size / 64) * 8);
  const isAllValid = !validity || validity.subarray(0, Math.ceil(size / 8)).every((byte) => byte === 0xff);
  if (isAllValid && !selection.rows.includes(-1)) return { rows: selection.rows };
  const rows = selection.rows.slice();
  const nulls = new Uint8Array(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i] as number;
    if (row >= 0 && (!validity || ((validity[row >> 3] as number) >> (row & 7)) & 1)) continue;
    rows[i] = -1;
    nulls[i] = 1;
  }
  return { rows, nulls };
}

function select(whole: Column, { rows, isWhole }: Selection): Column {
  return isWhole ? whole : takeRows(whole, rows);
}

function readDecimals(selection: Selection, precision: number): Column {
  const { size } = selection;
  if (precision > 18)
    return select({ kind: 'decimal', length: size, words: new BigInt64Array(copyData(selection, 16)) }, selection);
  const stride = precision > 9 ? 2 : 1;
  const source =
    precision > 4 ? new Int32Array(copyData(selection, 4 * stride)) : new Int16Array(copyData(selection, 2));
  const words = new BigInt64Array(2 * size);
  const target = int32View(words);
  for (let i = 0; i < size; i++) {
    const top = source[stride * i + stride - 1] as number;
    target[4 * i] = source[stride * i] as number;
    target[4 * i + 1] = stride === 2 ? top : top >> 31;
    target[4 * i + 2] = target[4 * i + 3] = top >> 31;
  }
  return select({ kind: 'decimal', length: size, words }, selection);
}

/** DuckDB's lists are offsets and lengths, in any order and maybe overlapping. */
function listElements(selection: Selection): { offsets: Int32Array; elements: Selection } {
  const entries = new Int32Array(copyData(selection, 16));
  const offsets = new Int32Array(selection.rows.length + 1);
  for (let i = 0; i < selection.rows.length; i++) {
    const row = selection.rows[i] as number;
    offsets[i + 1] = (offsets[i] as number) + (row < 0 ? 0 : (entries[4 * row + 2] as number));
  }
  const rows = new Int32Array(offsets.at(-1) ?? 0);
  for (let i = 0, at = 0; i < selection.rows.length; i++) {
    for (let next = entries[4 * (selection.rows[i] as number)] ?? 0; at < (offsets[i + 1] as number); )
      rows[at++] = next++;
  }
  const [vector, size] = [
    duckdb.list_vector_get_child(selection.vector),
    duckdb.list_vector_get_size(selection.vector),
  ];
  return { offsets, elements: { vector, size, rows, isWhole: false } };
}

/** Unlike in a list, a NULL row keeps its elements. */
function readFixedList(selection: Selection, element: DuckDBType, length: number): Column {
  const rows = new Int32Array(selection.rows.length * length).map((_, at) => {
    const row = selection.rows[Math.floor(at / length)] as number;
    return row < 0 ? -1 : row * length + (at % length);
  });
  const vector = duckdb.array_vector_get_child(selection.vector);
  const elements = read({ vector, size: selection.size * length, rows, isWhole: selection.isWhole }, element);
  const offsets = new Int32Array(selection.rows.length + 1).map((_, row) => row * length);
  return { kind: 'list', length: selection.rows.length, offsets, elements };
}

function readMember(selection: Selection, index: number, type: DuckDBType): Column {
  return read({ ...selection, vector: duckdb.struct_vector_get_child(selection.vector, index) }, type);
}

function readAsText({ vector, size, rows }: Selection, type: DuckDBType): Column {
  const values = size === 0 ? undefined : DuckDBVector.create(vector, size, type);
  return columnFromDatums(
    STRING,
    Array.from(rows, (row) => (row < 0 ? null : String(values?.getItem(row)))),
  );
}

function readValues(selection: Selection, type: DuckDBType): Column {
  const { length } = selection.rows;
  const values = VALUES_CLASSES.get(type.typeId);
  if (values) {
    const copy = new values(copyData(selection, values.BYTES_PER_ELEMENT));
    return select({ kind: 'fixed', length: selection.size, values: copy }, selection);
  }
  switch (type.typeId) {
    case Id.VARCHAR:
    case Id.BLOB:
    case Id.GEOMETRY:
      if (selection.size === 0) break;
      return { kind: 'bytes', length, ...readStrings(selection.vector, selection.size, selection.rows) };
    case Id.DECIMAL:
      return readDecimals(selection, type.width);
    case Id.HUGEINT:
    case Id.INTERVAL:
      return readDecimals(selection, 38);
    case Id.STRUCT:
      return { kind: 'row', length, members: type.entryTypes.map((entry, at) => readMember(selection, at, entry)) };
    case Id.UNION:
      // The first child holds the tags.
      return { kind: 'row', length, members: type.memberTypes.map((item, at) => readMember(selection, at + 1, item)) };
    case Id.ARRAY:
      return readFixedList(selection, type.valueType, type.length);
    case Id.LIST: {
      const { offsets, elements } = listElements(selection);
      return { kind: 'list', length, offsets, elements: read(elements, type.valueType) };
    }
    case Id.MAP: {
      const { offsets, elements } = listElements(selection);
      const keys = readMember(elements, 0, type.keyType);
      return { kind: 'map', length, offsets, keys, values: readMember(elements, 1, type.valueType) };
    }
  }
  return readAsText(selection, type);
}

function read(selection: Selection, type: DuckDBType): Column {
  const { rows, nulls } = markNulls(selection);
  const column = readValues({ ...selection, rows }, type);
  return nulls ? { ...column, nulls } : column;
}

/**
 * Copies a chunk's vectors, each with the bits that DuckDB holds: a time is a 64-bit count, an unsigned number sits in
 * a signed array, and a HUGEINT or an INTERVAL fills the 16 bytes of a decimal. Rare types come as their text.
 */
export function readChunk(chunk: DuckDBDataChunk, types: readonly DuckDBType[]): Column[] {
  const size = chunk.rowCount;
  const { rows } = slotsOfRange(0, size);
  return types.map((type, index) => {
    return read({ vector: duckdb.data_chunk_get_vector(chunk.chunk, index), size, rows, isWhole: true }, type);
  });
}

/** Copies one VARCHAR or BLOB vector of a chunk that has rows. A NULL is empty. */
export function readTextVector(chunk: DuckDBDataChunk, index: number): { offsets: Int32Array; bytes: Uint8Array } {
  const [vector, size] = [duckdb.data_chunk_get_vector(chunk.chunk, index), chunk.rowCount];
  return readStrings(vector, size, markNulls({ vector, size, rows: slotsOfRange(0, size).rows, isWhole: true }).rows);
}
