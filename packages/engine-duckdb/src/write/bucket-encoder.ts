import {
  columnAs,
  type Datum,
  type Field,
  isBinary,
  isText,
  type OptionMap,
  required,
  type ScalarType,
  sumOf,
  type Table,
} from '@lochan/core/internal';
import { type BatchRows, presentValues } from '../files/encoder/encode-column.js';
import { type EncodedFile, ParquetEncoder } from '../files/encoder/parquet-encoder.js';
import { decodeBound } from '../files/parquet/footer-stats.js';
import { TOLERANCE } from './new-files.js';
import { encodeSummary, type RowsSummary } from './rows-summary.js';
import { storedColumns } from './stored-columns.js';

export interface SummarizedFile {
  readonly bytes: Uint8Array;
  readonly summary: RowsSummary;
}

/** The rows from `start` up to, but excluding, `end`, counted through all the batches. */
function sliceBatches(batches: readonly BatchRows[], start: number, end: number): BatchRows[] {
  let passed = 0;
  return batches.flatMap(({ columns, rows }) => {
    const own = rows.subarray(Math.max(0, start - passed), Math.max(0, end - passed));
    passed += rows.length;
    return own.length > 0 ? [{ columns, rows: own }] : [];
  });
}

/**
 * Encodes the rows of small buckets as Parquet files of about the target size. A batch has the table's columns, and
 * with a key also _seq and _kind.
 */
export class BucketEncoder {
  private constructor(
    private readonly table: Table,
    private readonly encoder: ParquetEncoder,
  ) {}

  static async create(table: Table, options: OptionMap): Promise<BucketEncoder> {
    const sources = [...table.schema.fields.map((_, i) => `c${i}`), '_seq', '_kind'];
    const columns = storedColumns(table).map(({ field, source }) => ({ field, source: sources.indexOf(source) }));
    return new BucketEncoder(table, await ParquetEncoder.create(columns, options));
  }

  /** Takes at least one row, all of one bucket, in the order of its files. */
  encode(batches: readonly BatchRows[]): SummarizedFile[] {
    const { targetFileSize } = this.table.shape;
    const rowCount = sumOf(batches, ({ rows }) => rows.length);
    const file = this.encoder.encode(batches);
    if (rowCount === 1 || file.bytes.length <= targetFileSize * (1 + TOLERANCE))
      return [{ bytes: file.bytes, summary: this.#summarize(batches, rowCount, file) }];
    const step = Math.ceil(rowCount / Math.ceil(file.bytes.length / targetFileSize));
    return Array.from({ length: Math.ceil(rowCount / step) }, (_, i) => i * step).flatMap((start) => {
      const piece = sliceBatches(batches, start, start + step);
      const encoded = this.encoder.encode(piece);
      return { bytes: encoded.bytes, summary: this.#summarize(piece, Math.min(step, rowCount - start), encoded) };
    });
  }

  #summarize(batches: readonly BatchRows[], rowCount: number, { columns }: EncodedFile): RowsSummary {
    const { fields } = this.table.schema;
    const { keyFields, isKeyed } = this.table.shape;
    const keyAt = (row: number): Datum[] => {
      const one = sliceBatches(batches, row, row + 1);
      return keyFields.map((field) => {
        const [source, type] = [fields.indexOf(field), field.type as ScalarType];
        const plain = presentValues(one, source, this.encoder.leafOf(source));
        return isBinary(type) ? plain.slice(4) : decodeBound(isText(type) ? plain.subarray(4) : plain, type);
      });
    };
    const sequence = (end: 'least' | 'greatest') =>
      isKeyed ? Buffer.from(required(columns.get(fields.length)?.bounds)[end]).readBigInt64LE() : 0n;
    return encodeSummary(this.table, {
      rowCount,
      firstKey: keyAt(0),
      lastKey: keyAt(rowCount - 1),
      minSequence: sequence('least'),
      maxSequence: sequence('greatest'),
      deleteRowCount: isKeyed ? sumOf(batches, (batch) => countRetractions(batch, fields.length + 1)) : 0,
      statsOf(field: Field) {
        const { nullCount, bounds } = required(columns.get(fields.indexOf(field)));
        const type = field.type as ScalarType;
        if (!bounds || isBinary(type)) return { min: null, max: null, nullCount };
        return { min: decodeBound(bounds.least, type), max: decodeBound(bounds.greatest, type), nullCount };
      },
    });
  }
}

function countRetractions({ columns, rows }: BatchRows, kindIndex: number): number {
  const kinds = columnAs('fixed', columns[kindIndex]).values;
  let count = 0;
  for (let i = 0; i < rows.length; i++) count += (kinds[rows[i] as number] as number) & 1;
  return count;
}
