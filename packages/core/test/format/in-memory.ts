import {
  columnFromDatums,
  type DataType,
  type Datum,
  type Field,
  type FileFormat,
  type OptionMap,
  type SeekableFile,
} from '@lochan/core/internal';
import { datumsFromColumn } from '../../src/file-format/column-datums.js';
import { parseScalarType } from '../../src/schema/types/type-text.js';

export type Row = readonly Datum[];

/** Splits at the commas that are not inside brackets. */
function splitList(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const char of text) {
    depth += Number('<('.includes(char)) - Number('>)'.includes(char));
    if (char === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += char;
  }
  return parts.map((part) => part.trim());
}

function parseType(text: string): DataType {
  const [, kind, inner] = /^(\w+)<(.*)>$/.exec(text) ?? [];
  if (!kind) return parseScalarType(text);
  const parts = splitList(inner);
  if (kind === 'ROW')
    return { kind, fields: fieldsOf(Object.fromEntries(parts.map((part) => part.split(/ (.*)/)))), nullable: true };
  const [first, second] = parts.map(parseType);
  return kind === 'MAP'
    ? { kind, key: first, value: second, nullable: true }
    : { kind, element: first, nullable: true };
}

export function fieldsOf(columns: Record<string, string>): Field[] {
  return Object.entries(columns).map(([name, type], id) => ({ id, name, type: parseType(type) }));
}

export function fileOf(bytes: Uint8Array): SeekableFile {
  return {
    path: 'memory/data',
    size: bytes.length,
    read: async (offset, length) => bytes.subarray(offset, offset + length),
  };
}

export async function writeRows(
  format: FileFormat,
  fields: readonly Field[],
  rows: readonly Row[],
  options: OptionMap = {},
  batchRows = 1000,
) {
  async function* batches() {
    for (let start = 0; start < rows.length; start += batchRows) {
      const part = rows.slice(start, start + batchRows);
      yield {
        rowCount: part.length,
        columns: fields.map(({ type }, i) =>
          columnFromDatums(
            type,
            part.map((row) => row[i]),
          ),
        ),
      };
    }
  }
  const pieces = [];
  for await (const piece of format.write(batches(), fields, options)) pieces.push(piece);
  return Buffer.concat(pieces);
}

export async function readRows(
  format: FileFormat,
  bytes: Uint8Array,
  fields: readonly Field[],
  options: OptionMap = {},
  range?,
) {
  const rows: Row[] = [];
  for await (const batch of format.read(fileOf(bytes), fields, options, range)) {
    const columns = fields.map(({ type }, i) => datumsFromColumn(type, batch.columns[i]));
    for (let row = 0; row < batch.rowCount; row++) rows.push(columns.map((column) => column[row]));
  }
  return rows;
}
