import { escapeSince, escapes, needsEscape } from '../encode/escape.js';
import { copyResponse, emptyMessage } from '../protocol/backend.js';
import type { ByteWriter } from '../protocol/byte-writer.js';
import type { Channel } from '../protocol/channel.js';
import { encodedBatch } from '../rows/batch.js';
import { fieldsLayout, type RowLayout } from '../rows/row-layout.js';
import type { Rows } from '../rows/row-stream.js';
import { type CopyOptions, isChosen } from './copy-options.js';

export const BINARY_SIGNATURE = Buffer.from('PGCOPY\n\xff\r\n\0', 'latin1');

/** Escapes the value of a column that has been written since `start`. */
type Escaper = (out: ByteWriter, start: number, column: number) => void;

function textEscaper({ delimiter }: CopyOptions): Escaper {
  const controls = { '\\': '\\\\', '\b': '\\b', '\f': '\\f', '\n': '\\n', '\r': '\\r', '\t': '\\t', '\v': '\\v' };
  const table = escapes({ [delimiter]: `\\${delimiter}`, ...controls });
  return (out, start) => escapeSince(out, start, table);
}

function csvEscaper(options: CopyOptions, names: readonly string[]): Escaper {
  const { delimiter, quote, escape: mark } = options;
  const specials = escapes({ [delimiter]: '', [quote]: '', '\r': '', '\n': '' });
  const inQuotes = escapes({ [quote]: mark + quote, [mark]: mark + mark });
  const forced = names.map((name) => isChosen(options.forceQuote, name));
  const lookalikes = [options.nullText, ...(names.length === 1 ? ['\\.'] : [])].map((text) => Buffer.from(text));
  return (out, start, column) => {
    let quoted = forced[column] || needsEscape(out, start, specials);
    for (const text of lookalikes) {
      quoted ||= text.length === out.length - start && text.compare(out.bytes, start, out.length) === 0;
    }
    if (quoted) escapeSince(out, start, inQuotes, quote);
  };
}

function linesLayout(options: CopyOptions, names: readonly string[]): RowLayout {
  const escapeValue = options.format === 'csv' ? csvEscaper(options, names) : textEscaper(options);
  const nullText = Buffer.from(options.nullText);
  return (batch) => {
    const columns = names.map((_, index) => batch.column(index, 'text'));
    return (out, row) => {
      const message = out.ascii('d').beginLength();
      let index = 0;
      for (const { nulls, write } of columns) {
        const start = (index > 0 ? out.ascii(options.delimiter) : out).length;
        if (nulls.isNull(row)) out.raw(nullText);
        else {
          write(out, row);
          escapeValue(out, start, index);
        }
        index++;
      }
      out.ascii('\n').endMessage(message);
    };
  };
}

/** Sends all the rows as COPY data, and tells how many there were. */
export async function sendCopy(channel: Channel, rows: Rows, options: CopyOptions, cancel: AbortSignal) {
  const { out } = channel;
  const names = rows.columns.map((column) => column.name);
  const isBinary = options.format === 'binary';
  copyResponse(out, 'out', isBinary ? 'binary' : 'text', names.length);
  if (options.header) {
    const header = encodedBatch([names.map((name) => Buffer.from(name))]);
    linesLayout({ ...options, forceQuote: [] }, names)(header)(out, 0);
  }
  if (!isBinary) {
    const count = await rows.send(channel, linesLayout(options, names), Infinity, cancel);
    emptyMessage(out, 'CopyDone');
    return count;
  }
  // Readers such as psycopg and DuckDB take the header and the first row from one message, as Postgres sends them.
  let header = Buffer.concat([BINARY_SIGNATURE, Buffer.alloc(8)]);
  const takeHeader = (): void => {
    out.raw(header);
    header = header.length > 0 ? Buffer.alloc(0) : header;
  };
  const count = await rows.send(channel, fieldsLayout('d', names.length, ['binary'], takeHeader), Infinity, cancel);
  out.message('d', () => out.raw(header).int16(-1));
  emptyMessage(out, 'CopyDone');
  return count;
}
