import { LochanError } from '../../base/error/lochan-error.js';
import type { Field } from '../../schema/types/data-type.js';
import type { Table } from '../../table/table.js';
import { type TableVersion, versionInOptions } from '../../table/table-version.js';
import { FILES, MANIFESTS } from './file-tables.js';
import { BRANCHES, CONSUMERS, SNAPSHOTS, TAGS } from './history-tables.js';
import { AGGREGATION_FIELDS, OPTIONS, SCHEMAS } from './schema-tables.js';
import { BUCKETS, PARTITIONS, STATISTICS } from './summary-tables.js';
import type { SystemRows, SystemTable } from './system-table.js';

export type { SystemRows };

const METADATA_TABLES: ReadonlyMap<string, SystemTable> = new Map([
  ['snapshots', SNAPSHOTS],
  ['schemas', SCHEMAS],
  ['options', OPTIONS],
  ['manifests', MANIFESTS],
  ['files', FILES],
  ['partitions', PARTITIONS],
  ['buckets', BUCKETS],
  ['tags', TAGS],
  ['branches', BRANCHES],
  ['consumers', CONSUMERS],
  ['aggregation_fields', AGGREGATION_FIELDS],
  ['statistics', STATISTICS],
]);

/** The system tables that `readSystemTable` serves. `audit_log` and `ro` show a table's rows, and need an engine. */
export const METADATA_TABLE_NAMES: readonly string[] = [...METADATA_TABLES.keys()];

const UNSUPPORTED = ['binlog', 'row_tracking', 'table_indexes', 'file_indexes', 'file_key_ranges'];

function requireSystemTable(name: string): SystemTable {
  const found = METADATA_TABLES.get(name.toLowerCase());
  if (found) return found;
  const known = `The system tables are: ${[...METADATA_TABLE_NAMES, 'audit_log', 'ro'].join(', ')}.`;
  throw UNSUPPORTED.includes(name.toLowerCase())
    ? new LochanError('not_supported', `Lochan does not support Paimon's system table $${name}. ${known}`)
    : new LochanError('table_not_found', `There is no system table $${name}. ${known}`);
}

/** The columns of `table$name`, which are the same for every table. */
export function systemTableFields(name: string): readonly Field[] {
  return requireSystemTable(name).fields;
}

/** The rows of `table$name` on the table's branch. The name matches without case. */
export async function readSystemTable(
  table: Table,
  name: string,
  version: TableVersion = versionInOptions(table),
): Promise<SystemRows> {
  const { fields, rows } = requireSystemTable(name);
  return { fields, rows: await rows(table, version) };
}
