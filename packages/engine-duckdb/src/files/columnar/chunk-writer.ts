import { ByteSink, type Column, sumOf } from '@lochan/core/internal';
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
  RLE_DICTIONARY,
  STATISTICS,
} from '../parquet/metadata.js';
import { encodeThrift, pushVarint, ThriftStruct } from '../parquet/thrift.js';
import { ChunkDictionary } from './chunk-dictionary.js';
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
  #dictionary: ChunkDictionary | undefined;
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
    return this.#pages.length + (this.#dictionary?.byteCount ?? 0);
  }

  add(values: Column, slots: Slots): void {
    const rows = presentRows(slots);
    const { pieces, encoding } = this.#encode(values, rows);
    if (this.keepsBounds && (this.#physical === PHYSICAL.INT32 || this.#physical === PHYSICAL.INT64)) {
      this.#bounds ??= new IntegerBounds(this.#physical === PHYSICAL.INT32 ? 1 : 2);
      for (const plain of pieces) this.#bounds.add(plain);
    }
    this.#nullCount += slots.rows.length - rows.length;
    const { repetitions = 0, definitions = this.column.maxDefinition } = slots;
    this.#addPage(slots.rows.length, { repetitions, definitions }, pieces, encoding);
  }

  addNulls(rowCount: number): void {
    this.#nullCount += rowCount;
    this.#addPage(rowCount, { repetitions: 0, definitions: 0 }, [], ENCODING.PLAIN);
  }

  /** The bytes of the row group's chunk, which are valid until the next page is added. */
  pieces(): Uint8Array[] {
    return [...(this.#dictionary?.page() ?? []), this.#pages.written()];
  }

  /** Ends the row group's chunk, and gives its metadata for a place at `offset`. */
  finish(offset: number): ThriftStruct {
    const size = sumOf(this.pieces(), (piece) => piece.length);
    const dictionarySize = size - this.#pages.length;
    const statistics = new ThriftStruct().setInt64(STATISTICS.nullCount, this.#nullCount);
    const bounds = this.#bounds?.plain;
    if (bounds) statistics.setBytes(STATISTICS.least, bounds.least).setBytes(STATISTICS.greatest, bounds.greatest);
    const metadata = new ThriftStruct()
      .setInt32(COLUMN.type, this.#physical)
      .setInt32s(COLUMN.encodings, [...Object.values(ENCODING), RLE_DICTIONARY])
      .setTexts(COLUMN.path, this.column.path)
      .setInt32(COLUMN.codec, CODEC.NONE)
      .setInt64(COLUMN.valueCount, this.#entryCount)
      .setInt64(COLUMN.size, size)
      .setInt64(COLUMN.compressedSize, size)
      .setInt64(COLUMN.dataOffset, offset + dictionarySize)
      .setStruct(COLUMN.statistics, statistics);
    if (dictionarySize > 0) metadata.setInt64(COLUMN.dictionaryOffset, offset);
    this.#dictionary = undefined;
    [this.#pages.length, this.#entryCount, this.#nullCount, this.#bounds] = [0, 0, 0, undefined];
    return new ThriftStruct().setInt64(CHUNK.offset, offset).setStruct(CHUNK.column, metadata);
  }

  #encode(values: Column, rows: Int32Array): { pieces: Uint8Array[]; encoding: number } {
    if (values.kind === 'bytes' && this.#physical === PHYSICAL.BYTES) {
      if (values.dictionary) this.#dictionary ??= new ChunkDictionary();
      const entries = this.#dictionary?.encode(values, rows);
      if (entries) return { pieces: entries, encoding: RLE_DICTIONARY };
      const byLengths = encodeDeltaLengthByteArray(values, rows);
      if (byLengths) return { pieces: byLengths, encoding: ENCODING.DELTA_LENGTH_BYTES };
    }
    return { pieces: [plainValues(values, rows, this.column.leaf)], encoding: ENCODING.PLAIN };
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
