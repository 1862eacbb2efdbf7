import { ByteSink, type Column } from '@lochan/core/internal';
import {
  CHUNK,
  CODEC,
  COLUMN,
  DATA_PAGE,
  ELEMENT,
  ENCODING,
  PAGE,
  PAGE_TYPE,
  PHYSICAL,
  STATISTICS,
} from '../parquet/metadata.js';
import { encodeThrift, pushVarint, ThriftStruct } from '../parquet/thrift.js';
import { encodeDeltaLengthByteArray } from './delta-length-byte-array.js';
import { IntegerBounds } from './integer-bounds.js';
import { packBits, plainValues } from './plain-values.js';
import { presentRows, type Slots } from './shred.js';
import type { LeafColumn } from './stored-type.js';

/** Small numbers, or one number `count` times, as a single run of Parquet's hybrid encoding. */
export function hybridRun(numbers: Uint8Array | number, count: number, bitWidth: number): [Uint8Array, Uint8Array] {
  const isRun = typeof numbers === 'number';
  const header: number[] = [];
  pushVarint(header, isRun ? 2 * count : 2 * Math.ceil(count / 8) + 1);
  return [Uint8Array.from(header), isRun ? Uint8Array.of(numbers) : packBits(numbers, bitWidth)];
}

/** Levels, or one level for every entry, behind their length. */
export function encodeLevels(levels: Uint8Array | number, count: number, maxLevel: number): Uint8Array[] {
  if (maxLevel === 0) return [];
  const [header, body] = hybridRun(levels, count, 32 - Math.clz32(maxLevel));
  const length = Buffer.allocUnsafe(4);
  length.writeInt32LE(header.length + body.length);
  return [length, header, body];
}

/** The header of a data page, without its sizes. */
export function dataPageHeader(count: number, encoding: number): ThriftStruct {
  const data = new ThriftStruct()
    .setInt32(DATA_PAGE.valueCount, count)
    .setInt32(DATA_PAGE.encoding, encoding)
    .setInt32(DATA_PAGE.definitionEncoding, ENCODING.RLE)
    .setInt32(DATA_PAGE.repetitionEncoding, ENCODING.RLE);
  return new ThriftStruct().setInt32(PAGE.type, PAGE_TYPE.DATA).setStruct(PAGE.data, data);
}

/** Collects the uncompressed pages of one Parquet column, a row group at a time. */
export class ChunkWriter {
  readonly #pages = new ByteSink();
  readonly #physical: number;
  #entryCount = 0;
  #nullCount = 0;
  #bounds: IntegerBounds | undefined;

  /** Bounds are right only for columns whose integers are signed. */
  constructor(
    private readonly column: LeafColumn,
    private readonly keepsBounds = false,
  ) {
    this.#physical = column.leaf.element.number(ELEMENT.type) ?? PHYSICAL.BYTES;
  }

  get byteCount(): number {
    return this.#pages.length;
  }

  add(values: Column, slots: Slots): void {
    const rows = presentRows(slots);
    const byLengths =
      values.kind === 'bytes' && this.#physical === PHYSICAL.BYTES && encodeDeltaLengthByteArray(values, rows);
    const pieces = byLengths || [plainValues(values, rows, this.column.leaf)];
    if (this.keepsBounds && (this.#physical === PHYSICAL.INT32 || this.#physical === PHYSICAL.INT64)) {
      this.#bounds ??= new IntegerBounds(this.#physical === PHYSICAL.INT32 ? 1 : 2);
      for (const plain of pieces) this.#bounds.add(plain);
    }
    this.#nullCount += slots.rows.length - rows.length;
    const { repetitions = 0, definitions = this.column.maxDefinition } = slots;
    const encoding = byLengths ? ENCODING.DELTA_LENGTH_BYTES : ENCODING.PLAIN;
    this.#addPage(slots.rows.length, { repetitions, definitions }, pieces, encoding);
  }

  addNulls(rowCount: number): void {
    this.#nullCount += rowCount;
    this.#addPage(rowCount, { repetitions: 0, definitions: 0 }, [], ENCODING.PLAIN);
  }

  /** Ends the row group's chunk, for a place at `offset`. The bytes are valid until the next page is added. */
  finish(offset: number): { chunk: ThriftStruct; bytes: Uint8Array } {
    const bytes = this.#pages.written();
    const statistics = new ThriftStruct().setInt64(STATISTICS.nullCount, this.#nullCount);
    const bounds = this.#bounds?.plain;
    if (bounds) statistics.setBytes(STATISTICS.least, bounds.least).setBytes(STATISTICS.greatest, bounds.greatest);
    const metadata = new ThriftStruct()
      .setInt32(COLUMN.type, this.#physical)
      .setInt32s(COLUMN.encodings, Object.values(ENCODING))
      .setTexts(COLUMN.path, this.column.path)
      .setInt32(COLUMN.codec, CODEC.NONE)
      .setInt64(COLUMN.valueCount, this.#entryCount)
      .setInt64(COLUMN.size, bytes.length)
      .setInt64(COLUMN.compressedSize, bytes.length)
      .setInt64(COLUMN.dataOffset, offset)
      .setStruct(COLUMN.statistics, statistics);
    [this.#pages.length, this.#entryCount, this.#nullCount, this.#bounds] = [0, 0, 0, undefined];
    return { chunk: new ThriftStruct().setInt64(CHUNK.offset, offset).setStruct(CHUNK.column, metadata), bytes };
  }

  #addPage(
    count: number,
    { repetitions, definitions }: Record<'repetitions' | 'definitions', Uint8Array | number>,
    values: readonly Uint8Array[],
    encoding: number,
  ): void {
    const pieces = [
      ...encodeLevels(repetitions, count, this.column.maxRepetition),
      ...encodeLevels(definitions, count, this.column.maxDefinition),
      ...values,
    ];
    const size = pieces.reduce((sum, piece) => sum + piece.length, 0);
    const header = dataPageHeader(count, encoding).setInt32(PAGE.size, size).setInt32(PAGE.compressedSize, size);
    this.#pages.append(encodeThrift(header));
    for (const piece of pieces) this.#pages.append(piece);
    this.#entryCount += count;
  }
}
