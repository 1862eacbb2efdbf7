import {
  type BucketTest,
  damagedFile,
  hasCode,
  type InspectedRows,
  messageOf,
  type PlannedFile,
  type Table,
} from '@lochan/core/internal';
import { type RowCallback, withCallbacks } from '../connection/row-callbacks.js';
import type { Workspace } from '../connection/workspace.js';
import { columnOf, keyTerms, valueColumns } from '../merge-engines/row-columns.js';
import { scanFiles } from '../read/scan-files.js';
import { datumOf } from '../sql-text/datums.js';
import { rowEncoder } from '../write/row-encoder.js';

function wrongBucketCallback({ shape }: Table, belongs: BucketTest): RowCallback {
  const types = shape.bucketFields.map((field) => field.type);
  return (chunk, results) => {
    const encode = rowEncoder(types, chunk);
    for (let row = 0; row < results.length; row++) results[row] = Number(!belongs(encode(row).hash()));
  };
}

function factsSql(table: Table, scan: string, isMisplaced: string): string {
  const { isKeyed, keyFields } = table.shape;
  const key = `row(${keyTerms(table).join(', ')})`;
  const ofKey = isKeyed
    ? `${key} <= lag(${key}) OVER (ORDER BY _pos) AS _misordered`
    : 'false AS _misordered, 0 AS _kind, 0 AS _seq';
  // The digest is unused: it only forces DuckDB to decode every value.
  const rows = `SELECT *, hash(${valueColumns(table)}) AS _digest, ${isMisplaced} AS _misplaced FROM (${scan})`;
  const ends = ['min', 'max'].flatMap((end) => keyFields.map((field) => `arg_${end}(${columnOf(table, field)}, _pos)`));
  const totals = [
    'bit_xor(_digest)',
    'count(*)',
    'sum(_misplaced)',
    'count_if(_misordered)',
    'sum(_kind & 1)',
    'max(_seq)',
  ];
  return `SELECT ${[...totals, ...ends].join(', ')} FROM (SELECT *, ${ofKey} FROM (${rows}))`;
}

/** Reads one data file for a check. `table` has the file's own schema. */
export async function inspectRows(
  workspace: Workspace,
  table: Table,
  file: PlannedFile,
  belongs: BucketTest | undefined,
): Promise<InspectedRows> {
  const { bucketFields, keyFields } = table.shape;
  const scan = await scanFiles(table, [{ ...file, deletions: undefined }], { positions: true });
  const [row = []] = await withCallbacks((expose) => {
    const columns = bucketFields.map((field) => columnOf(table, field));
    return workspace.rows(factsSql(table, scan, belongs ? expose(wrongBucketCallback(table, belongs))(columns) : '0'));
  }).catch((error) => {
    // The query is ours and sound, so whatever else DuckDB objects to is in the file.
    if (hasCode(error, 'out_of_memory', 'disk_full', 'cancelled', 'file_not_found')) throw error;
    throw damagedFile(table.paths.dataFile(file), messageOf(error).split('\n')[0] ?? '', error);
  });
  const [, rowCount, misplaced, misordered, retractions, maxSequence, ...ends] = row;
  const keyAt = (start: number) => keyFields.map(({ type }, i) => datumOf(ends[start + i] ?? null, type));
  return {
    rowCount: Number(rowCount),
    misplacedRows: Number(misplaced),
    misorderedRows: Number(misordered),
    retractions: Number(retractions),
    maxSequence: BigInt((maxSequence ?? 0) as bigint | number),
    keys: { min: keyAt(0), max: keyAt(keyFields.length) },
  };
}
