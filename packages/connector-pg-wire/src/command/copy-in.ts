import type { ResultColumn } from '@lochan/connector-duckdb/internal';
import { LochanError } from '@lochan/core';
import { findField } from '@lochan/core/internal';
import { quoteName } from '@lochan/engine-duckdb/internal';
import { type Fragment, generated, joinFragments, nameToken, parseStatement, render, sql } from '@lochan/sql/internal';
import type { Client } from '../client/client.js';
import type { CopyOptions } from '../copy/copy-options.js';
import { receiveCopy } from '../copy/receive-copy.js';
import { columnTypeOf } from '../types/column-type.js';
import { type PgType, pgTypeOf } from '../types/pg-type.js';
import { sourceOf } from './sub-statement.js';

const STAGING_TABLE = 'lochan copy';

interface CopyIn {
  readonly table: Fragment;
  readonly columns: Fragment;
  readonly where: Fragment;
  readonly options: CopyOptions;
}

/** The Postgres type in which each column's values arrive. */
async function sentTypes({ session }: Client, table: Fragment, columns: readonly ResultColumn[]): Promise<PgType[]> {
  // A temporary table is DuckDB's, and its own types tell.
  const fields = session.isTemporary(render(table)) ? [] : (await session.resolveTable(render(table))).schema.fields;
  return columns.map(({ name, type }) => {
    const field = findField(fields, name);
    return field ? columnTypeOf(field.type).type : pgTypeOf(type);
  });
}

/** A condition for text that a cast to the DuckDB type may change: a zoned time's nanoseconds, or too large a number. */
function lossyText(text: string, type: string): string | undefined {
  const conditions = [
    type.includes('TIMESTAMP WITH TIME ZONE') && `regexp_matches(${text}, '\\.\\d{7}')`,
    /FLOAT|DOUBLE/.test(type) && `regexp_matches(${text}, '[eE]\\+?\\d\\d|\\d{30}')`,
  ];
  return conditions.filter(Boolean).join(' OR ') || undefined;
}

/** Gathers the client's rows in a temporary table, which can spill to disk, and inserts them in one statement. */
export async function copyIn(client: Client, copy: CopyIn, signal: AbortSignal): Promise<number> {
  const { session, shared, channel } = client;
  const statement = (tokens: Fragment) => {
    const source = sourceOf('', tokens, true);
    shared.guard.check(source);
    return parseStatement(source);
  };
  if (client.readOnly)
    throw new LochanError('read_only', `The user ${client.user} is read-only, and cannot COPY FROM.`);
  const wanted = copy.columns.length > 0 ? copy.columns : sql`*`;
  const { columns, rows } = await session.execute(statement(sql`SELECT ${wanted} FROM ${copy.table} LIMIT 0`));
  rows?.close();
  const { connection } = session;
  const types = await sentTypes(client, copy.table, columns);
  const staging = `temp.main.${quoteName(STAGING_TABLE)}`;
  await connection.run(`CREATE TEMP TABLE ${staging} (${columns.map((_, at) => `c${at} VARCHAR`).join(', ')})`);
  try {
    const appender = await connection.createAppender(STAGING_TABLE, 'main', 'temp');
    try {
      await receiveCopy(
        channel,
        { columns, types, options: copy.options, appender, rowBytes: shared.messageBytes },
        signal,
      );
      appender.flushSync();
    } finally {
      appender.clear();
      appender.closeSync();
    }
    const names = joinFragments(columns.map(({ name }) => [nameToken(name)]));
    const values: Fragment[] = [];
    const typed: Fragment[] = [];
    for (const [at, { name, type }] of columns.entries()) {
      // The WHERE clause needs the column's type. The INSERT gets the text where a cast to that type might lose some of it.
      const cast = sql`${generated(`CAST(c${at} AS ${type})`)} AS ${nameToken(name)}`;
      const loss = lossyText(`c${at}`, String(type));
      const isText = loss && (await session.connection.run(`FROM ${staging} WHERE ${loss} LIMIT 1`)).rowCount > 0;
      const text = nameToken(`${STAGING_TABLE} ${at}`);
      typed.push(isText ? sql`${cast}, ${generated(`c${at}`)} AS ${text}` : cast);
      values.push([isText ? text : nameToken(name)]);
    }
    const where = copy.where.length > 0 ? sql`WHERE ${copy.where}` : [];
    const staged = sql`SELECT ${joinFragments(typed)} FROM temp.${nameToken(STAGING_TABLE)}`;
    const query = sql`SELECT ${joinFragments(values)} FROM (${staged}) ${where}`;
    const outcome = await session.execute(statement(sql`INSERT INTO ${copy.table} (${names}) ${query}`), [], {
      signal,
    });
    client.notify(outcome.notices);
    return outcome.rowCount ?? 0;
  } finally {
    await connection.run(`DROP TABLE ${staging}`);
  }
}
