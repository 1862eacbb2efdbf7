// DuckDB takes milliseconds to plan and run a COPY, however few its rows. That would be most of a one-row commit, and
// of a write to hundreds of buckets. So a small file of scalar columns is encoded here, from typed arrays: one row
// group with one data page for each column, and the schema and statistics that `writeParquet` gives a file.

import {
  type Codec,
  type Field,
  isFineTimestamp,
  isScalar,
  type OptionMap,
  required,
  sumOf,
} from '@lochan/core/internal';
import { flattenSchema, type StoredLeaf, storedMembers } from '../columnar/stored-type.js';
import { encodeFooter, MAGIC } from '../parquet/footer.js';
import {
  CHUNK,
  CODEC,
  COLUMN,
  ELEMENT,
  ENCODING,
  FILE,
  RLE_DICTIONARY,
  ROW_GROUP,
  STATISTICS,
  TYPE_DEFINED_ORDER,
} from '../parquet/metadata.js';
import { loadPageCodec, type PageCodecName } from '../parquet/page-codec.js';
import { ThriftStruct } from '../parquet/thrift.js';
import { parquetWriteOptions } from '../parquet/write-options.js';
import { type BatchRows, type EncodedColumn, encodeColumn } from './encode-column.js';

const CODEC_IDS: Readonly<Record<PageCodecName, number>> = {
  uncompressed: CODEC.NONE,
  snappy: CODEC.SNAPPY,
  gzip: CODEC.GZIP,
  zstd: CODEC.ZSTD,
  lz4_raw: CODEC.LZ4_RAW,
};

/** Longer bounds are left out of the footer, which every reader loads whole. */
const MAX_BOUND_BYTES = 256;
/** In the form that Java's Parquet reader parses to decide whether it can trust statistics. */
const CREATED_BY = 'Lochan version 1.0.0 (build encoder)';

/** A column of the file, and the column of the batches that fills it. */
export interface EncoderColumn {
  readonly field: Field;
  readonly source: number;
}

export interface EncodedFile {
  readonly bytes: Uint8Array;
  /** By the column's position in the batches. */
  readonly columns: ReadonlyMap<number, EncodedColumn>;
}

/** Whether Lochan's own Parquet encoder supports the types of all the fields. */
export function canEncodeFields(fields: readonly Field[]): boolean {
  return fields.every(({ type }) => isScalar(type) && !isFineTimestamp(type));
}

function statisticsOf({ nullCount, bounds }: EncodedColumn): ThriftStruct {
  const statistics = new ThriftStruct().setInt64(STATISTICS.nullCount, nullCount);
  if (!bounds || Math.max(bounds.least.length, bounds.greatest.length) > MAX_BOUND_BYTES) return statistics;
  return statistics
    .setBytes(STATISTICS.greatest, bounds.greatest)
    .setBytes(STATISTICS.least, bounds.least)
    .setFlag(STATISTICS.isGreatestExact, true)
    .setFlag(STATISTICS.isLeastExact, true);
}

/** Encodes small Parquet files of one schema, whose fields must pass `canEncodeFields`. */
export class ParquetEncoder {
  readonly #schema: ThriftStruct[];
  readonly #leaves: StoredLeaf[];
  readonly #orders: ThriftStruct[];

  private constructor(
    private readonly columns: readonly EncoderColumn[],
    private readonly codec: Codec,
    private readonly codecId: number,
  ) {
    const { elements, leaves } = flattenSchema(storedMembers(columns.map(({ field }) => field)));
    const root = new ThriftStruct().setText(ELEMENT.name, 'table').setInt32(ELEMENT.childCount, columns.length);
    this.#schema = [root, ...columns.map(({ field }, i) => required(elements[i]).setInt32(ELEMENT.fieldId, field.id))];
    this.#leaves = leaves.map(({ leaf }) => leaf);
    this.#orders = columns.map(() => new ThriftStruct().setStruct(TYPE_DEFINED_ORDER));
  }

  static async create(columns: readonly EncoderColumn[], tableOptions: OptionMap): Promise<ParquetEncoder> {
    const { codec, zstdLevel } = parquetWriteOptions([], tableOptions);
    return new ParquetEncoder(columns, await loadPageCodec(codec, zstdLevel), CODEC_IDS[codec]);
  }

  /** How a column of the batches is stored. */
  leafOf(source: number): StoredLeaf {
    return required(this.#leaves[this.columns.findIndex((column) => column.source === source)]);
  }

  /** There must be at least one row. */
  encode(batches: readonly BatchRows[]): EncodedFile {
    const rowCount = sumOf(batches, ({ rows }) => rows.length);
    const columns = new Map<number, EncodedColumn>();
    const pieces: Uint8Array[] = [MAGIC];
    let [position, plainSize] = [MAGIC.length, 0];
    const chunks = this.columns.map(({ field, source }, i) => {
      const leaf = required(this.#leaves[i]);
      const encoded = columns.get(source) ?? encodeColumn(batches, source, leaf, this.codec);
      columns.set(source, encoded);
      const { dictionarySize, storedSize } = encoded;
      const start = position;
      const metadata = new ThriftStruct()
        .setInt32(COLUMN.type, required(leaf.element.number(ELEMENT.type)))
        .setInt32s(COLUMN.encodings, [ENCODING.PLAIN, ENCODING.RLE, ...(dictionarySize > 0 ? [RLE_DICTIONARY] : [])])
        .setTexts(COLUMN.path, [field.name])
        .setInt32(COLUMN.codec, this.codecId)
        .setInt64(COLUMN.valueCount, rowCount)
        .setInt64(COLUMN.size, encoded.plainSize)
        .setInt64(COLUMN.compressedSize, storedSize)
        .setInt64(COLUMN.dataOffset, start + dictionarySize);
      if (dictionarySize > 0) metadata.setInt64(COLUMN.dictionaryOffset, start);
      metadata.setStruct(COLUMN.statistics, statisticsOf(encoded));
      pieces.push(...encoded.pieces);
      position += storedSize;
      plainSize += encoded.plainSize;
      return new ThriftStruct().setInt64(CHUNK.offset, start).setStruct(CHUNK.column, metadata);
    });
    const group = new ThriftStruct()
      .setStructs(ROW_GROUP.columns, chunks)
      .setInt64(ROW_GROUP.byteSize, plainSize)
      .setInt64(ROW_GROUP.rowCount, rowCount)
      .setInt64(ROW_GROUP.offset, MAGIC.length)
      .setInt64(ROW_GROUP.compressedSize, position - MAGIC.length);
    const footer = new ThriftStruct()
      .setInt32(FILE.version, 1)
      .setStructs(FILE.schema, this.#schema)
      .setInt64(FILE.rowCount, rowCount)
      .setStructs(FILE.rowGroups, [group])
      .setText(FILE.createdBy, CREATED_BY)
      .setStructs(FILE.columnOrders, this.#orders);
    return { bytes: Buffer.concat([...pieces, encodeFooter(footer)]), columns };
  }
}
