import {
  type ColumnStats,
  compareDatums,
  type Datum,
  type Field,
  isBinary,
  isScalar,
  isText,
  isTimestamp,
  required,
  type ScalarType,
  sumOf,
} from '@lochan/core/internal';
import { columnsByRowGroup } from './footer.js';
import { COLUMN, STATISTICS } from './metadata.js';
import { schemaTree } from './schema-tree.js';
import type { ThriftStruct } from './thrift.js';

export interface FooterStats extends ColumnStats {
  /** Whether the bounds are values of the column. Those of long texts are shortened, and only enclose the values. */
  readonly isExact: boolean;
}

const UNKNOWN: FooterStats = { min: null, max: null, nullCount: null, isExact: false };

/** A value as Parquet's statistics hold it. It must not be binary, or a timestamp finer than microseconds. */
export function decodeBound(stored: Uint8Array, type: ScalarType): Datum {
  const bytes = Buffer.from(stored.buffer, stored.byteOffset, stored.length);
  if (isText(type)) return bytes.toString();
  if (isTimestamp(type)) return bytes.readBigInt64LE() * (type.precision <= 3 ? 1_000_000n : 1000n);
  switch (type.kind) {
    case 'BOOLEAN':
      return bytes[0] === 1;
    case 'FLOAT':
      return bytes.readFloatLE();
    case 'DOUBLE':
      return bytes.readDoubleLE();
    case 'BIGINT':
      return bytes.readBigInt64LE();
    case 'DECIMAL':
      if (bytes.length === 16) return (bytes.readBigInt64BE() << 64n) | bytes.readBigUInt64BE(8);
      return bytes.length === 8 ? bytes.readBigInt64LE() : BigInt(bytes.readInt32LE());
    default:
      return bytes.readInt32LE();
  }
}

function statsOfChunks(chunks: readonly ThriftStruct[], type: ScalarType): FooterStats {
  const nullsIn = (chunk: ThriftStruct) => chunk.struct(COLUMN.statistics)?.number(STATISTICS.nullCount);
  if (chunks.some((chunk) => nullsIn(chunk) === undefined)) return UNKNOWN;
  const counted = { ...UNKNOWN, nullCount: sumOf(chunks, (chunk) => required(nullsIn(chunk))) };
  const filled = chunks
    .filter((chunk) => nullsIn(chunk) !== chunk.number(COLUMN.valueCount))
    .map((chunk) => required(chunk.struct(COLUMN.statistics)));
  const stored = filled.flatMap((stats) => [stats.bytes(STATISTICS.least), stats.bytes(STATISTICS.greatest)]);
  // DuckDB leaves out the bounds of a chunk with a NaN, and of a text that it cannot shorten.
  if (isBinary(type) || stored.includes(undefined)) return counted;
  const bounds = stored.map((bytes) => decodeBound(required(bytes), type)).sort(compareDatums);
  const isExact = filled.every(
    (stats) => stats.flag(STATISTICS.isLeastExact) && stats.flag(STATISTICS.isGreatestExact),
  );
  return { ...counted, min: bounds[0] ?? null, max: bounds.at(-1) ?? null, isExact };
}

/**
 * The statistics of each field of a file that `writeParquet` wrote, which must not be a timestamp finer than
 * microseconds. A nested field has none, as in Java Paimon.
 */
export function footerStats(metadata: ThriftStruct, fields: readonly Field[]): FooterStats[] {
  const groups = columnsByRowGroup(metadata);
  const nodes = schemaTree(metadata).children;
  return fields.map(({ type }, index) => {
    const { column } = required(nodes[index]);
    if (!isScalar(type)) return UNKNOWN;
    const chunks = groups.map((columns) => required(columns[column]));
    return statsOfChunks(chunks, type);
  });
}
