import { readdirSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import {
  containsType,
  type Field,
  isFineTimestamp,
  isFloating,
  isTimestamp,
  messageOf,
  type OptionMap,
  type ScalarType,
} from '@lochan/core/internal';
import { floorDivide } from '../../sql-text/floor-arithmetic.js';
import { mapLeaves } from '../../sql-text/map-leaves.js';
import { quoteText } from '../../sql-text/quote.js';
import { exactType } from '../../sql-text/sql-type.js';
import { finiteMicros, millisOfTime } from '../../sql-text/timestamp-nanos.js';
import { readFooter, writeFooter } from './footer.js';
import { int96DecimalOfNanos, int96Recoder } from './int96.js';
import { loadPageCodec } from './page-codec.js';
import { applyPaimonSchema, isInt96 } from './paimon-schema.js';
import { recodePages } from './recode-pages.js';
import { schemaTree, typedLeaves } from './schema-tree.js';
import type { ThriftStruct } from './thrift.js';
import { type ParquetWriteOptions, parquetWriteOptions } from './write-options.js';

export interface ParquetRequest {
  readonly query: string;
  readonly fields: readonly Field[];
  readonly tableOptions: OptionMap;
  readonly localPath: string;
  readonly expectedRows?: number;
  /** A further column of the query. With it, `localPath` becomes a folder with a subfolder of files for each value. */
  readonly splitBy?: string;
}

/** Where DuckDB would store a type otherwise than Paimon does, it is given the plain number that Paimon stores. */
export function storedValue(value: string, type: ScalarType): string | undefined {
  if (type.kind === 'TIME') return millisOfTime(value);
  if (!isTimestamp(type)) return undefined;
  if (type.precision > 6) return int96DecimalOfNanos(value);
  return type.precision > 3 ? undefined : floorDivide(finiteMicros(value), 1000);
}

const NEGATIVE_ZERO_FOUND = 'Lochan met a negative zero';

function refusingNegativeZero(value: string, type: ScalarType): string | undefined {
  if (!isFloating(type)) return storedValue(value, type);
  return `CASE WHEN ${value} = 0 AND signbit(${value}) THEN error('${NEGATIVE_ZERO_FOUND}') ELSE ${value} END`;
}

function copyStatement(
  { query, fields, splitBy }: ParquetRequest,
  options: ParquetWriteOptions,
  path: string,
  usesDictionaries: boolean,
): string {
  const stored = usesDictionaries ? refusingNegativeZero : storedValue;
  const columns = fields.map(({ type }, index) => {
    return `${mapLeaves(`CAST(c${index} AS ${exactType(type)})`, type, stored)} AS c${index}`;
  });
  const settings = [
    'FORMAT parquet',
    // Java before 2.0 cannot decode the encodings of V2.
    'PARQUET_VERSION V1',
    `COMPRESSION ${options.codec}`,
    ...(options.codec === 'zstd' ? [`COMPRESSION_LEVEL ${options.zstdLevel}`] : []),
    `ROW_GROUP_SIZE ${options.rowsPerGroup}`,
    ...(usesDictionaries ? [] : ['DICTIONARY_SIZE_LIMIT 0']),
    'WRITE_BLOOM_FILTER false',
    ...(splitBy ? [`PARTITION_BY (${splitBy})`, 'OVERWRITE true'] : ['PRESERVE_ORDER true', 'USE_TMP_FILE false']),
  ];
  return `COPY (SELECT ${[...columns, ...(splitBy ? [splitBy] : [])].join(', ')} FROM (${query})) TO ${quoteText(path)} (${settings.join(', ')})`;
}

/** DuckDB's dictionaries take -0.0 and 0.0 for one value, so a file that has a -0.0 is begun again without them. */
async function copy(connection: DuckDBConnection, request: ParquetRequest, options: ParquetWriteOptions, path: string) {
  try {
    await connection.run(copyStatement(request, options, path, true));
  } catch (error) {
    if (!messageOf(error).includes(NEGATIVE_ZERO_FOUND)) throw error;
    await connection.run(copyStatement(request, options, path, false));
  }
}

async function writeWithInt96(connection: DuckDBConnection, request: ParquetRequest, options: ParquetWriteOptions) {
  const draft = `${request.localPath}.draft`;
  try {
    await copy(connection, request, options, draft);
    const { metadata } = readFooter(draft);
    applyPaimonSchema(metadata, request.fields);
    const leaves = typedLeaves(schemaTree(metadata), request.fields);
    const codec = await loadPageCodec(options.codec, options.zstdLevel);
    const footer = await recodePages(draft, request.localPath, metadata, (_column, index) => {
      const leaf = leaves[index]?.node;
      return leaf && isInt96(leaf.element) ? int96Recoder(leaf, codec) : undefined;
    });
    writeFooter(request.localPath, footer);
  } finally {
    await rm(draft, { force: true });
  }
}

/** Writes a query's rows as Parquet with DuckDB, then edits the footer to Paimon's names, field ids and types. */
export async function writeParquet(connection: DuckDBConnection, request: ParquetRequest): Promise<void> {
  const options = parquetWriteOptions(request.fields, request.tableOptions, request.expectedRows);
  if (request.fields.some((field) => containsType(field.type, isFineTimestamp))) {
    return writeWithInt96(connection, request, options);
  }
  await copy(connection, request, options, request.localPath);
  adoptFile(request.localPath, request.fields);
}

/** Edits the footer of a file from DuckDB to Paimon's names, field ids and types, and gives it. */
export function adoptFile(localPath: string, fields: readonly Field[]): ThriftStruct {
  const footer = readFooter(localPath);
  applyPaimonSchema(footer.metadata, fields);
  writeFooter(localPath, footer);
  return footer.metadata;
}

/**
 * Writes a query's rows to one or more files for each value of an integer column. DuckDB keeps their order only for the
 * most part. Each file still needs `adoptFile`, and no field may be a timestamp finer than microseconds.
 */
export async function writeSplitParquet(
  connection: DuckDBConnection,
  request: ParquetRequest & { readonly splitBy: string },
): Promise<{ value: bigint; localPaths: string[] }[]> {
  const { localPath: root, fields, tableOptions } = request;
  await copy(connection, request, parquetWriteOptions(fields, tableOptions), root);
  return readdirSync(root).map((folder) => ({
    value: BigInt(folder.slice(folder.indexOf('=') + 1)),
    localPaths: readdirSync(join(root, folder)).map((name) => join(root, folder, name)),
  }));
}
