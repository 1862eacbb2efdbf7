import { DuckDBDataChunk } from '@duckdb/node-api';
import { containsType, type Field } from '@lochan/core/internal';
import type { TempTable, Workspace } from '../connection/workspace.js';
import { textType, textValue } from './value-text.js';

const CHUNK_ROWS = 2048;

/** Loads rows of JavaScript values into a temporary table with columns t0, t1, ... Each scalar is stored as text. */
export async function stageValues(
  workspace: Workspace,
  fields: readonly Pick<Field, 'name' | 'type'>[],
  rows: readonly (readonly unknown[])[],
): Promise<TempTable> {
  const columns = fields.map(({ type }, i) => `CAST(NULL AS ${textType(type)}) AS t${i}`);
  const { name } = await workspace.createTempTable(`SELECT ${columns.join(', ')} WHERE false`);
  const hasDates = fields.some(({ type }) => containsType(type, ({ kind }) => kind === 'DATE'));
  const zone = hasDates ? String((await workspace.rows("SELECT current_setting('TimeZone')"))[0]?.[0]) : 'UTC';
  const appender = await workspace.connection.createAppender(name.slice(name.lastIndexOf('.') + 1), 'main', 'temp');
  try {
    const types = fields.map((_, i) => appender.columnType(i));
    for (let start = 0; start < rows.length; start += CHUNK_ROWS) {
      const slice = rows.slice(start, start + CHUNK_ROWS);
      const chunk = DuckDBDataChunk.create(types, slice.length);
      chunk.setColumns(fields.map((field, i) => slice.map((row) => textValue(row[i], field.type, field.name, zone))));
      appender.appendDataChunk(chunk);
    }
  } finally {
    appender.closeSync();
  }
  return { name, rowCount: rows.length };
}
