import type { DuckDBAppender, DuckDBType } from '@duckdb/node-api';
import { LochanError } from '@lochan/core';
import { textConverter } from '../decode/text-input.js';
import { copyResponse } from '../protocol/backend.js';
import { ByteReader } from '../protocol/byte-reader.js';
import type { Channel } from '../protocol/channel.js';
import type { PgType } from '../types/pg-type.js';
import { binaryReader, lineReader } from './copy-input.js';
import type { CopyOptions } from './copy-options.js';
import { type CopyRow, RowAssembler } from './row-assembler.js';

export interface CopyTarget {
  readonly columns: readonly { readonly name: string; readonly type: DuckDBType }[];
  /** The Postgres type of each column, by which binary values are read. */
  readonly types: readonly PgType[];
  readonly options: CopyOptions;
  /** Takes each value as the text from which DuckDB casts it. */
  readonly appender: DuckDBAppender;
  readonly rowBytes: number;
}

function checkHeader(row: CopyRow, names: readonly string[]): void {
  if (row.length === names.length && names.every((name, index) => name === row[index])) return;
  throw new LochanError('bad_file_format', `The header does not match the columns, which are ${names.join(', ')}.`);
}

/** Asks the client for COPY data, and appends its rows until it says that it is done. */
export async function receiveCopy(channel: Channel, target: CopyTarget, signal: AbortSignal): Promise<void> {
  const { columns, options, appender, rowBytes } = target;
  const names = columns.map((column) => column.name);
  const converters = columns.map((column) => textConverter(column.type));
  let line = 1;
  const append = (row: CopyRow): void => {
    if (row.length !== names.length) {
      throw new LochanError('bad_file_format', `The row has ${row.length} fields, and ${names.length} are needed.`);
    }
    for (const [index, convert] of converters.entries()) {
      const text = row[index];
      if (typeof text === 'string') appender.appendVarchar(convert(text));
      else appender.appendNull();
    }
    appender.endRow();
  };
  const isBinary = options.format === 'binary';
  const reader = isBinary ? binaryReader(target.types) : lineReader(options, names);
  const assembler = new RowAssembler(reader, rowBytes, (row) => {
    if (line > 1 || !options.header) append(row);
    else if (options.header === 'match') checkHeader(row, names);
    line++;
  });
  copyResponse(channel.out, 'in', isBinary ? 'binary' : 'text', names.length);
  await channel.flush(signal);
  for (let done = false; !done; ) {
    const frame = await channel.readFrame(rowBytes, signal);
    signal.throwIfAborted();
    if (frame?.type === 'H' || frame?.type === 'S') continue;
    if (frame?.type === 'f') {
      throw new LochanError('cancelled', `COPY from stdin failed: ${new ByteReader(frame.body, 'CopyFail').cString()}`);
    }
    if (frame?.type !== 'd' && frame?.type !== 'c')
      throw new LochanError('protocol_violation', 'COPY data was expected.');
    done = frame.type === 'c';
    try {
      assembler.push(frame.body, done);
    } catch (error) {
      throw error instanceof LochanError ? new LochanError(error.code, `COPY, line ${line}: ${error.message}`) : error;
    }
  }
}
