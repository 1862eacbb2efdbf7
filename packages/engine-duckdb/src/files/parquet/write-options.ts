import { availableParallelism } from 'node:os';
import {
  childTypes,
  type DataType,
  type Field,
  isScalar,
  LochanError,
  type OptionMap,
  SEQUENCE_FIELD,
  TableOptions,
} from '@lochan/core/internal';
import type { PageCodecName } from './page-codec.js';

/** Paimon's codec names, with DuckDB's for each. */
const CODECS = new Map<string, PageCodecName>([
  ['none', 'uncompressed'],
  ['uncompressed', 'uncompressed'],
  ['snappy', 'snappy'],
  ['gzip', 'gzip'],
  ['zstd', 'zstd'],
  ['lz4', 'lz4_raw'],
  ['lz4_raw', 'lz4_raw'],
]);

const MOST_ROWS_PER_GROUP = 122_880;
const LEAST_ROWS_PER_GROUP = 2048;
const LEAST_ROWS_PER_THREAD = 30_720;

export interface ParquetWriteOptions {
  readonly codec: PageCodecName;
  readonly zstdLevel: number;
  readonly rowsPerGroup: number;
}

function guessedWidth(type: DataType): number {
  const inner = childTypes(type).reduce((sum, child) => sum + guessedWidth(child), 0);
  if (!isScalar(type)) return type.kind === 'ROW' ? inner : 4 * inner;
  return 'length' in type ? Math.min(type.length, 32) : 8;
}

/**
 * A look-up by key decodes a row group of each file that may hold the key. Half the usual size costs a scan next to
 * nothing, and a quarter about a fifth more, so only small files such as those of upserts get that.
 */
function keyedRowsPerGroup(rowCount: number): number {
  return MOST_ROWS_PER_GROUP / (rowCount <= 2 * MOST_ROWS_PER_GROUP ? 4 : 2);
}

/** DuckDB keeps row order only if row groups are cut by count, so a block size becomes a count by a guessed width. */
function rowsPerGroup(fields: readonly Field[], blockSize: number | undefined, rowCount: number): number {
  const isKeyed = fields.some(({ id }) => id === SEQUENCE_FIELD.id);
  if (blockSize === undefined) return isKeyed ? keyedRowsPerGroup(rowCount) : MOST_ROWS_PER_GROUP;
  const rows = Math.floor(blockSize / guessedWidth({ kind: 'ROW', fields, nullable: false }));
  return Math.max(LEAST_ROWS_PER_GROUP, Math.min(rows, MOST_ROWS_PER_GROUP));
}

/** One thread encodes a row group, so a file of few rows has smaller ones, to keep the others at work. */
function rowsPerThread(rowCount: number): number {
  return Math.max(LEAST_ROWS_PER_THREAD, Math.ceil(rowCount / availableParallelism()) + LEAST_ROWS_PER_GROUP);
}

/** The codec and row group size for a new Parquet file, from the table's options. */
export function parquetWriteOptions(
  fields: readonly Field[],
  options: OptionMap,
  expectedRows = Number.POSITIVE_INFINITY,
): ParquetWriteOptions {
  const name = options['parquet.compression'] ?? options['file.compression'] ?? 'zstd';
  const codec = CODECS.get(name.toLowerCase());
  if (codec === undefined) {
    const known = [...CODECS.keys()].join(', ');
    throw new LochanError('not_supported', `Parquet is not written with "${name}". Set file.compression to: ${known}.`);
  }
  const level = options['parquet.compression.codec.zstd.level'] ?? options['file.compression.zstd-level'] ?? '1';
  if (!/^-?\d+$/.test(level)) throw new LochanError('invalid_option', `The zstd level "${level}" is not an integer.`);
  const typed = new TableOptions(options);
  const blockSize = typed.get('file.block-size') ?? typed.get('parquet.block.size');
  return {
    codec,
    zstdLevel: Math.min(Number(level), 22),
    rowsPerGroup: Math.min(rowsPerGroup(fields, blockSize, expectedRows), rowsPerThread(expectedRows)),
  };
}
