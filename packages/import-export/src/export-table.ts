import { mkdtemp, open, rename, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { DuckDBTypeId } from '@duckdb/node-api';
import type { ResultColumn, Session } from '@lochan/connector-duckdb/internal';
import { LochanError, messageOf } from '@lochan/core/internal';
import { jsonObjectText, quoteName, quoteText } from '@lochan/engine-duckdb/internal';
import { fileKindFromName } from './source/file-kind.js';
import type { TransferFormat } from './staging/import-options.js';
import { tableReference } from './table-reference.js';

export interface ExportOptions {
  /** By default, what the file's name says; CSV if the target is a callback. */
  readonly format?: TransferFormat;
  /** By default, what the file's name says. Parquet is compressed inside, with Zstandard unless this says gzip. */
  readonly compression?: 'gzip' | 'zstd';
  readonly delimiter?: string;
  /** A tag or a snapshot id. */
  readonly versionAsOf?: string;
  /** In CSV and TSV, puts `'` before text and column names that a spreadsheet would run as a formula. */
  readonly escapeFormulas?: boolean;
  readonly signal?: AbortSignal;
}

const FORMULA_START = '^ *[-=+@\t\r\n＝＋－＠]';
const UNQUOTED = ['FORMAT csv', "QUOTE ''", "ESCAPE ''"];

interface Copy {
  readonly values: string;
  readonly options: readonly string[];
}

/** Fields are quoted here: DuckDB would not quote spaces at a text's ends, and an import takes those for padding. */
function delimitedCopy(columns: readonly ResultColumn[], delimiter: string, escapes: boolean | undefined): Copy {
  const needsQuotes = `^$|^ | $|["\r\n${delimiter.replace(/[\\\]-]/, '\\$&')}]`;
  const field = ({ name, type }: ResultColumn) => {
    const text = `CAST(${quoteName(name)} AS VARCHAR)`;
    const mayRun = escapes && (type.typeId === DuckDBTypeId.VARCHAR || type.typeId === DuckDBTypeId.BLOB);
    const safe = mayRun
      ? `if(regexp_matches(${text}, ${quoteText(FORMULA_START)}), chr(39) || ${text}, ${text})`
      : text;
    return `if(regexp_matches(${safe}, ${quoteText(needsQuotes)}), '"' || replace(${safe}, '"', '""') || '"', ${safe})`;
  };
  const header = ({ name }: ResultColumn) => {
    const safe = escapes && new RegExp(FORMULA_START).test(name) ? `'${name}` : name;
    return new RegExp(needsQuotes).test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  return {
    values: columns.map((column) => `${field(column)} AS ${quoteName(header(column))}`).join(', '),
    options: [...UNQUOTED, 'HEADER true', `DELIMITER ${quoteText(delimiter)}`],
  };
}

/** Each row is one unquoted field that holds its object. */
function jsonCopy(columns: readonly ResultColumn[], inArray: boolean): Copy {
  const array = ["PREFIX '[\n'", "SUFFIX '\n]\n'", "NEW_LINE ',\n'"];
  return {
    values: jsonObjectText(columns.map(({ name, type }) => [name, quoteName(name), type])),
    options: [...UNQUOTED, 'HEADER false', "DELIMITER '\x01'", ...(inArray ? array : [])],
  };
}

function planCopy(columns: readonly ResultColumn[], name: string | undefined, options: ExportOptions): Copy {
  const named = name === undefined ? ({ format: 'csv', compression: undefined } as const) : fileKindFromName(name);
  const format = options.format ?? named.format;
  const compression = options.compression ?? named.compression;
  const refuse = (message: string) => new LochanError('invalid_argument', message);
  if (!format)
    throw refuse(`The name ${name} tells no format. End it in .csv, .tsv, .json, .jsonl or .parquet, or use --format.`);
  const isDelimited = format === 'csv' || format === 'tsv';
  if (!isDelimited && (options.escapeFormulas || options.delimiter)) {
    throw refuse(`--escape-formulas and --delimiter are for CSV and TSV, not ${format}.`);
  }
  if (format === 'parquet') {
    if (named.compression)
      throw refuse('Parquet is compressed inside. End the name in .parquet, and use --compression.');
    return { values: '*', options: ['FORMAT parquet', `COMPRESSION ${quoteText(compression ?? 'zstd')}`] };
  }
  const delimiter = options.delimiter ?? (format === 'tsv' ? '\t' : ',');
  const copy = isDelimited
    ? delimitedCopy(columns, delimiter, options.escapeFormulas)
    : jsonCopy(columns, format === 'json');
  return { ...copy, options: [...copy.options, `COMPRESSION ${quoteText(compression ?? 'none')}`] };
}

/** A folder beside the file, so that a rename can put it in place. */
async function scratchBeside(path: string): Promise<string> {
  const existing = await stat(path).catch(() => undefined);
  if (existing && !existing.isFile()) {
    throw new LochanError('invalid_argument', `${path} is not a plain file. Name one, or - for standard output.`);
  }
  return mkdtemp(join(dirname(resolve(path)), '.lochan-export-')).catch((cause) => {
    const reason = cause.code === 'ENOENT' ? `there is no folder ${dirname(path)}` : messageOf(cause);
    throw new LochanError('io_error', `Cannot write ${path}: ${reason}.`, { cause });
  });
}

/** Writes a table's rows to a local file, which appears only once it is whole, or hands the bytes to a function. */
export async function exportTable(
  session: Session,
  table: string,
  target: string | ((bytes: Uint8Array) => void | Promise<void>),
  options: ExportOptions = {},
): Promise<{ rowCount: number }> {
  const { versionAsOf: version, signal } = options;
  const source = tableReference(table) + (version === undefined ? '' : ` VERSION AS OF ${quoteText(version)}`);
  const empty = await session.sql(`SELECT * FROM ${source} LIMIT 0`, [], { signal });
  empty.close();
  const isFile = typeof target === 'string';
  const copy = planCopy(empty.columns, isFile ? target : undefined, options);
  const folder = await (isFile ? scratchBeside(target) : mkdtemp(join(tmpdir(), 'lochan-export-')));
  try {
    const path = join(folder, 'rows');
    const sql = `COPY (SELECT ${copy.values} FROM ${source}) TO ${quoteText(path)} (${copy.options.join(', ')})`;
    const { rowCount = 0 } = await session.sql(sql, [], { signal });
    if (isFile) await rename(path, target);
    else {
      // The open file outlives its name, so a process that ends on a closed pipe leaves nothing behind.
      const file = await open(path);
      await rm(folder, { recursive: true });
      for await (const bytes of file.createReadStream()) {
        if (signal?.aborted) throw new LochanError('cancelled', 'The export was cancelled.');
        await target(bytes);
      }
    }
    return { rowCount };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
