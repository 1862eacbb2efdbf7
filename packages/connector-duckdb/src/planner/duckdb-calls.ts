// Runs planned queries so that DuckDB's errors point at the user's text.
import type { DuckDBPreparedStatement } from '@duckdb/node-api';
import { LochanError, messageOf } from '@lochan/core/internal';
import { duckDbError } from '@lochan/engine-duckdb/internal';
import { originOf, positionAt } from '@lochan/sql/internal';
import type { ResultColumn } from '../session/api.js';
import type { PlannedQuery, StatementContext } from '../session/state.js';
import { SOURCE_ALIAS } from './source.js';

const POINTER = /\n(LINE \d+: )(.*)\n( *)\^/;
const CUT = '...';

const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\p{Emoji_Presentation}]/u;

/** The string index at a terminal column. DuckDB's caret counts wide characters as two cells, accents as none. */
function indexAtWidth(text: string, width: number): number {
  let [index, cells] = [0, 0];
  for (const character of text) {
    if (cells >= width) break;
    index += character.length;
    cells += WIDE.test(character) ? 2 : Number(!/\p{Mn}/u.test(character));
  }
  return index;
}

/** The offset of an error in `sql`, found from the excerpt and the caret in DuckDB's message. */
function offsetInSql(sql: string, message: string): number | undefined {
  const [, label = '', quoted, indent = ''] = POINTER.exec(message) ?? [];
  if (quoted === undefined) return undefined;
  const caret = indexAtWidth(quoted, indent.length - label.length);
  const before = quoted.slice(quoted.startsWith(CUT) ? CUT.length : 0, caret);
  const after = quoted.slice(caret, quoted.endsWith(CUT) ? -CUT.length : undefined);
  // The quote may run into SQL that the engine put around the query.
  for (const reach of [Number.POSITIVE_INFINITY, 24, 12, 4]) {
    const lead = before.slice(-Math.min(reach, before.length));
    const at = sql.indexOf(lead + after.slice(0, reach));
    if (at >= 0) return at + lead.length;
  }
  return undefined;
}

/** DuckDB's parser counts characters, and then draws its caret as if they were bytes. */
function byteOffset(sql: string, caret: number, { code }: LochanError): number {
  const bytes = Buffer.byteLength(sql.slice(0, caret));
  return code === 'syntax_error' && bytes !== caret ? Buffer.byteLength([...sql].slice(0, bytes).join('')) : bytes;
}

/** Any error of a statement as a LochanError, with the place in the user's text if DuckDB named one. */
export function statementError(context: StatementContext, thrown: unknown): LochanError {
  const error = thrown instanceof LochanError ? thrown : duckDbError(thrown);
  if (error.position || error.cause === undefined) return error;
  const original = messageOf(error.cause);
  const { script, tokens } = context.statement.source;
  for (const query of context.planned.toReversed()) {
    const at = offsetInSql(query.sql, original);
    const last = tokens.at(-1);
    const end = last && original.includes('at end of input') ? last.offset + last.text.length : undefined;
    const offset = at === undefined ? end : originOf(query.tokens, byteOffset(query.sql, at, error));
    if (offset === undefined || offset < 0) continue;
    return new LochanError(error.code, error.message, { cause: error.cause, position: positionAt(script, offset) });
  }
  return error;
}

/** A result column's name, or `subquery` if DuckDB derived it from our generated SQL for a table. */
export function columnName(name: string): string {
  return name.includes(SOURCE_ALIAS) ? 'subquery' : name;
}

/** Prepares a query, passes it to `use`, and destroys it afterwards. */
export async function withPrepared<T>(
  context: StatementContext,
  sql: string,
  use: (prepared: DuckDBPreparedStatement) => T,
): Promise<T> {
  // DuckDB turns a PIVOT into several statements, of which the last is the query.
  const statements = await context.session.connection.extractStatements(sql);
  for (let index = 0; ; index++) {
    const prepared = await statements.prepare(index);
    try {
      if (index === statements.count - 1) return use(prepared);
      await prepared.run();
    } finally {
      prepared.destroySync();
    }
  }
}

/** The names and types of a prepared statement's result columns. */
export function preparedColumns(prepared: DuckDBPreparedStatement): ResultColumn[] {
  return Array.from({ length: prepared.columnCount }, (_, index) => ({
    name: columnName(prepared.columnName(index)),
    type: prepared.columnType(index),
  }));
}

/** The columns of a query, without running it. */
export function columnsOf(context: StatementContext, query: Pick<PlannedQuery, 'sql'>): Promise<ResultColumn[]> {
  return withPrepared(context, query.sql, preparedColumns);
}
