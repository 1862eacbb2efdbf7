import { type DuckDBType, DuckDBTypeId } from '@duckdb/node-api';
import { LochanError } from '@lochan/core';
import { jsonbText } from '@lochan/engine-duckdb/internal';
import type { ByteWriter } from '../protocol/byte-writer.js';
import type { Format } from '../protocol/frontend.js';
import type { ColumnType } from '../types/column-type.js';
import { type RawVector, stringWriter, type ValueWriter } from './raw-vector.js';

/** The Postgres type in which a column is sent. */
export type SentType = Pick<ColumnType, 'type' | 'padTo'>;

const JSONB_VERSION = 1;

/** Writes each value as `write` does, and then has `rewrite` replace it. */
function rewriting(write: ValueWriter, rewrite: (out: ByteWriter, text: string) => void): ValueWriter {
  return (out, row) => {
    const start = out.length;
    write(out, row);
    const text = out.bytes.toString('utf8', start, out.length);
    out.length = start;
    rewrite(out, text);
  };
}

/** Flink and Spark may have stored any text in the column. What is not JSON is sent as it is. */
function asJsonb(text: string): string {
  try {
    return jsonbText(text);
  } catch {
    return text;
  }
}

function uuidBytes(text: string): Buffer {
  const bytes = Buffer.from(text.replace(/[{}-]/g, ''), 'hex');
  if (bytes.length === 16 && text.replace(/[{}-]/g, '').length === 32) return bytes;
  throw new LochanError('invalid_value', `A uuid column holds "${text.slice(0, 100)}". Cast it to text to read it.`);
}

function paddedWriter(write: ValueWriter, length: number): ValueWriter {
  return (out, row) => {
    let missing = length;
    const start = out.length;
    write(out, row);
    // Each character has one byte that is not a continuation byte.
    for (let at = start; at < out.length; at++) if (((out.bytes[at] as number) & 0xc0) !== 0x80) missing--;
    if (missing > 0) out.ascii(' '.repeat(missing));
  };
}

/** The writer of DuckDB's text that is sent as jsonb, uuid or char(n). Undefined where the usual writer is right. */
export function declaredWriter(
  vector: RawVector,
  type: DuckDBType,
  sent: SentType,
  format: Format,
): ValueWriter | undefined {
  if (type.typeId !== DuckDBTypeId.VARCHAR) return undefined;
  const isBinary = format === 'binary';
  if (sent.type.scalar === 'jsonb') {
    return rewriting(stringWriter(vector), (out, text) =>
      (isBinary ? out.byte(JSONB_VERSION) : out).text(asJsonb(text)),
    );
  }
  if (sent.type.scalar === 'uuid' && isBinary)
    return rewriting(stringWriter(vector), (out, text) => out.raw(uuidBytes(text)));
  return sent.padTo === undefined ? undefined : paddedWriter(stringWriter(vector), sent.padTo);
}
