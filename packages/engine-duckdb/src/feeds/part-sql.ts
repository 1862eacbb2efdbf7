import { createHash } from 'node:crypto';
import {
  arrangeFiles,
  distributionFields,
  NO_CHANGES,
  planFiles,
  plannedFiles,
  type StreamPart,
  type Table,
} from '@lochan/core/internal';
import { columnOf, IS_ADDITION, keyTerms, valueColumns } from '../merge-engines/row-columns.js';
import { failingOnLostValues } from '../read/check-retype.js';
import { storedChangesSql } from '../read/incremental-sql.js';
import { rowDiffSql } from '../read/row-diff.js';
import { scanPlanSql } from '../read/scan-plan-sql.js';

/** `keyTerms` for the whole primary key, its partition columns included. */
export function primaryKeyTerms(table: Table): string[] {
  return keyTerms(table, '', table.shape.primaryKeyFields);
}

async function partSql(table: Table, part: StreamPart): Promise<string> {
  const inKeyOrder = (sql: string, ...then: string[]) =>
    `SELECT * FROM (${sql}) ORDER BY ${[...primaryKeyTerms(table), ...then].join(', ')}`;
  if (part.kind === 'stored') {
    const sql = await storedChangesSql(table, part.files);
    return part.retractionsFirst ? inKeyOrder(sql, IS_ADDITION) : sql;
  }
  if (part.kind === 'compared') {
    const after = { table, snapshot: part.snapshot };
    const written = new Set(part.files.map(({ partition }) => partition));
    const scope = { levels: 'all', partitions: (partition: string) => written.has(partition) } as const;
    const { sql } = await rowDiffSql({ ...after, pending: { ...NO_CHANGES, removed: part.files } }, after, scope);
    return inKeyOrder(await failingOnLostValues(table, await planFiles(table, part.files), sql), '_kind');
  }
  const plan = arrangeFiles(table, part.files);
  const rows = await failingOnLostValues(table, part.files, await scanPlanSql(plan));
  const sql = `SELECT ${valueColumns(table)}, CAST(${part.kind === 'deleted' ? 3 : 0} AS TINYINT) AS _kind FROM (${rows})`;
  return plannedFiles(plan).length > 1 ? inKeyOrder(sql) : sql;
}

/** Files that follow each other are read in one scan. */
function joined(parts: readonly StreamPart[]): StreamPart[] {
  const isPlain = (part: StreamPart | undefined) => part?.kind === 'stored' && !part.retractionsFirst;
  const runs: StreamPart[] = [];
  for (const part of parts) {
    const last = runs.at(-1);
    if (last && isPlain(last) && isPlain(part))
      runs.splice(-1, 1, { kind: 'stored', files: [...last.files, ...part.files] });
    else runs.push(part);
  }
  return runs;
}

/** The queries for the parts' rows, in the engine's columns with _kind. Each always gives its rows in the same order. */
export async function* partQueries(table: Table, parts: readonly StreamPart[]): AsyncGenerator<string> {
  const { index = 0, count = 1 } = table.options.get('read.stream.shard') ?? {};
  const fields = count > 1 ? distributionFields(table, 'read') : [];
  // DuckDB's own hash may change with its version, and an instant's text with the time zone.
  const values = fields.map((field) =>
    field.type.kind === 'TIMESTAMP_LTZ' && field.type.precision <= 6
      ? `epoch_us(${columnOf(table, field)})`
      : columnOf(table, field),
  );
  const isOwnRow = `md5_number_lower(concat_ws(',', ${values.join(', ')})) % ${count} = ${index}`;
  const isOwnFile = ({ files: [first] }: StreamPart) =>
    createHash('md5').update(String(first?.file.fileName)).digest().readUInt32BE() % count === index;
  for (const part of joined(count > 1 && fields.length === 0 ? parts.filter(isOwnFile) : parts)) {
    const sql = await partSql(table, part);
    yield fields.length > 0 ? `SELECT * FROM (${sql}) WHERE ${isOwnRow}` : sql;
  }
}
