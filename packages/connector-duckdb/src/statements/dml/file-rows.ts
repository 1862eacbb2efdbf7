// DuckDB's COPY casts a file's values to the types of the table that it fills. So the temporary table that takes them
// has types to which that cast loses nothing, and the INSERT that follows applies the rule for values.
import {
  type DataType,
  type Field,
  isFineTimestamp,
  isFloating,
  isTimestamp,
  LochanError,
} from '@lochan/core/internal';
import { arrivingType, holdsInfinity, quoteName, quoteText, sqlType } from '@lochan/engine-duckdb/internal';
import { type Fragment, is, joinFragments, render, sql } from '@lochan/sql/internal';
import { castTo, hasStructs } from '../../planner/column-values.js';
import { nativeReply } from '../../planner/native-statement.js';
import { rawToken } from '../../planner/source.js';
import type { Reply } from '../../session/reply.js';
import { withScratchTable } from '../../session/scratch-table.js';
import type { StatementContext } from '../../session/state.js';

/** A column of the temporary table, and SQL for the value that is inserted from it. */
interface FileColumn {
  readonly field: Field;
  readonly type: string;
  readonly value?: string;
}

/** DuckDB's CSV reader makes NULL of a TIMESTAMPTZ that it cannot parse, so those are read as text. */
function typeInTextFile(type: DataType, isAlsoText = (_leaf: DataType) => false): string {
  return sqlType(type, (leaf) => (leaf.kind === 'TIMESTAMP_LTZ' || isAlsoText(leaf) ? 'VARCHAR' : arrivingType(leaf)));
}

function timestampFormat(file: Fragment): string | undefined {
  const at = file.findIndex((token) => is(token, 'TIMESTAMPFORMAT', 'TIMESTAMP_FORMAT'));
  return at < 0 ? undefined : file.slice(at + 1, at + 3).find(({ kind }) => kind === 'string')?.value;
}

/** DuckDB applies a format to no other type than its TIMESTAMP, and rounds nanoseconds there. Others are parsed here. */
function formattedColumn(field: Field, format: string): FileColumn {
  const { name, type } = field;
  const [hasNanos, hasZone] = [format.includes('%n'), /%z/i.test(format)];
  const isPlain = type.kind === 'TIMESTAMP' && !isFineTimestamp(type) && (hasZone || !hasNanos);
  if (!isTimestamp(type) || isPlain) return { field, type: typeInTextFile(type) };
  if (isFineTimestamp(type) && hasNanos && hasZone) {
    throw new LochanError(
      'not_supported',
      `A TIMESTAMPFORMAT with both %n and a time zone would lose the nanoseconds of "${name}". Times in ISO form need no format.`,
    );
  }
  const parsed = `try_strptime(${quoteName(name)}, ${quoteText(format)})`;
  const moment = hasZone && type.kind === 'TIMESTAMP' ? `timezone('UTC', ${parsed})` : parsed;
  return { field, type: 'VARCHAR', value: `coalesce(CAST(${moment} AS VARCHAR), ${quoteName(name)})` };
}

/** Keeps a Parquet file's nanoseconds as they are, and fails if it has struct members that COPY would drop. */
async function parquetColumns(context: StatementContext, path: Fragment, fields: readonly Field[]) {
  const select = (list: Fragment) => render(sql`SELECT ${list} FROM read_parquet(${path})`);
  const casts = fields.flatMap(({ type }, at) => (hasStructs(type) ? [castTo([rawToken(`#${at + 1}`)], type)] : []));
  if (casts.length > 0) await nativeReply(context, 'COPY', `${select(joinFragments(casts))} LIMIT 1`);
  const types = (await context.session.connection.run(`${select(sql`*`)} LIMIT 0`)).columnTypes().map(String);
  return fields.map((field, at) => ({
    field,
    type: types[at]?.includes('TIMESTAMP_NS') ? types[at] : arrivingType(field.type),
  }));
}

function load<T>(
  context: StatementContext,
  file: Fragment,
  columns: readonly FileColumn[],
  use: (scratch: string) => Promise<T>,
): Promise<T> {
  const typed = columns.map(({ field, type }) => `CAST(NULL AS ${type}) AS ${quoteName(field.name)}`);
  return withScratchTable(context.session.connection, `SELECT ${typed.join(', ')} LIMIT 0`, async (scratch) => {
    await nativeReply(context, 'COPY', render(sql`COPY ${rawToken(scratch)} FROM ${file}`));
    return use(scratch);
  });
}

/** An infinity may have been too large a number, which only the file's text can tell. So such a file is read again. */
async function checkInfinities(
  context: StatementContext,
  file: Fragment,
  columns: readonly FileColumn[],
  loaded: string,
) {
  const floats = columns.filter(({ field }) => holdsInfinity('_', field.type));
  const isInfinite = floats.map(({ field }) => holdsInfinity(quoteName(field.name), field.type)).join(' OR ');
  if (
    !isInfinite ||
    (await context.session.connection.run(`FROM ${loaded} WHERE ${isInfinite} LIMIT 1`)).rowCount === 0
  )
    return;
  const asText = ({ field }: FileColumn) => ({
    field,
    type: typeInTextFile(field.type, isFloating),
  });
  // The text may have a decimal comma.
  const counts = floats.map(({ field: { name, type } }) => {
    const text = isFloating(type) ? `replace(${quoteName(name)}, ',', '.')` : quoteName(name);
    return sql`count(${castTo([rawToken(text)], type)})`;
  });
  await load(
    context,
    file,
    columns.map((column) => (floats.includes(column) ? asText(column) : column)),
    (texts) => nativeReply(context, 'COPY', render(sql`SELECT ${joinFragments(counts)} FROM ${rawToken(texts)}`)),
  );
}

/** Gives `use` a query of a file's rows, with the names of `fields`. `file` is the path and the options of a COPY. */
export async function withFileRows(
  context: StatementContext,
  file: Fragment,
  fields: readonly Field[],
  use: (query: Fragment) => Promise<Reply>,
): Promise<Reply> {
  const format = timestampFormat(file);
  const columns: FileColumn[] = file.some(({ value }) => /(^|\.)parquet$/i.test(value))
    ? await parquetColumns(context, file.slice(0, 1), fields)
    : fields.map((field) => (format ? formattedColumn(field, format) : { field, type: typeInTextFile(field.type) }));
  return load(context, file, columns, async (scratch) => {
    await checkInfinities(context, file, columns, scratch);
    const values = columns.map(({ field, value }) => `${value ?? quoteName(field.name)} AS ${quoteName(field.name)}`);
    return use(sql`SELECT ${rawToken(values.join(', '))} FROM ${rawToken(scratch)}`);
  });
}
