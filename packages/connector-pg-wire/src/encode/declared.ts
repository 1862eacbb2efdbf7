import { type DuckDBType, DuckDBTypeId } from '@duckdb/node-api';
import { LochanError } from '@lochan/core';
import { isValidAs, jsonbText } from '@lochan/engine-duckdb/internal';
import type { ByteWriter } from '../protocol/byte-writer.js';
import type { Format } from '../protocol/frontend.js';
import type { ColumnType } from '../types/column-type.js';
import { isJsonbForm } from './jsonb-form.js';
import { type RawVector, stringWriter, type ValueWriter } from './raw-vector.js';

/** The Postgres type in which a column is sent. */
export type SentType = Pick<ColumnType, 'type' | 'padTo'>;

const JSONB_VERSION = 1;

/** Takes back the text that has been written since `start`. */
function takeText(out: ByteWriter, start: number): string {
  const text = out.bytes.toString('utf8', start, out.length);
  out.length = start;
  return text;
}

/** Flink and Spark may have stored any text in the column. What is not JSON is sent as it is. */
function asJsonb(text: string): string {
  try {
    return jsonbText(text);
  } catch {
    return text;
  }
}

function jsonbWriter(write: ValueWriter, format: Format): ValueWriter {
  return (out, row) => {
    const start = (format === 'binary' ? out.byte(JSONB_VERSION) : out).length;
    write(out, row);
    if (!isJsonbForm(out.bytes, start, out.length)) out.text(asJsonb(takeText(out, start)));
  };
}

function binaryUuidWriter(write: ValueWriter): ValueWriter {
  return (out, row) => {
    const start = out.length;
    write(out, row);
    const text = takeText(out, start);
    if (!isValidAs(text, 'uuid')) {
      throw new LochanError(
        'invalid_value',
        `A uuid column holds "${text.slice(0, 100)}". Cast it to text to read it.`,
      );
    }
    out.raw(Buffer.from(text.replace(/[{}-]/g, ''), 'hex'));
  };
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

/** The writer of DuckDB's text that is sent as json, jsonb, uuid or char(n). Undefined where the usual writer is right. */
export function declaredWriter(
  vector: RawVector,
  type: DuckDBType,
  sent: SentType,
  format: Format,
): ValueWriter | undefined {
  if (type.typeId !== DuckDBTypeId.VARCHAR) return undefined;
  if (sent.type.scalar === 'json') return stringWriter(vector);
  if (sent.type.scalar === 'jsonb') return jsonbWriter(stringWriter(vector), format);
  if (sent.type.scalar === 'uuid' && format === 'binary') return binaryUuidWriter(stringWriter(vector));
  return sent.padTo === undefined ? undefined : paddedWriter(stringWriter(vector), sent.padTo);
}
