import { type HiveFolder, type HiveSource, LochanError, type TableName } from '@lochan/core/internal';
import { fromHiveType } from './hive-types.js';
import type { Locations } from './locations.js';
import type { HivePartition, HiveTable } from './metastore/api.js';
import type { Metastore } from './metastore/metastore.js';
import { isPaimonTable } from './table-record.js';

const FORMATS = ['parquet', 'orc', 'avro'] as const;

function reasonNotMigratable(table: HiveTable): string | undefined {
  if (isPaimonTable(table)) return 'it is a Paimon table already';
  if (table.tableType?.endsWith('_VIEW')) return 'it is a view';
  if (table.parameters?.storage_handler || table.parameters?.table_type)
    return 'its files belong to another table format';
  return table.parameters?.transactional?.toLowerCase() === 'true' ? 'it is a transactional table' : undefined;
}

/** What migration needs to know of a Hive table. Refuses one whose files are not simply its rows. */
export async function describeMigrationSource(
  metastore: Metastore,
  locations: Locations,
  name: TableName,
  table: HiveTable,
): Promise<HiveSource> {
  const fullName = `${name.database}.${name.table}`;
  const refusal = (reason: string) =>
    new LochanError(
      'not_supported',
      `Cannot migrate ${fullName}: ${reason}. Copy its rows with Hive or Spark instead.`,
    );
  const reason = reasonNotMigratable(table);
  if (reason) throw refusal(reason);

  const keys = table.partitionKeys ?? [];
  const nullName = await metastore.setting('hive.exec.default.partition.name', '__HIVE_DEFAULT_PARTITION__');
  const folderOf = (record: HivePartition): HiveFolder => {
    const serde = record.sd?.serdeInfo?.serializationLib ?? 'an unknown format';
    const format = FORMATS.find((each) => serde.toLowerCase().includes(each));
    if (format === undefined) throw refusal(`its files are read by ${serde}, and are not Parquet, ORC or Avro`);
    const values = (record.values ?? []).map((value) => (value === nullName ? null : value));
    return { values, format, location: locations.requireReachable(locations.of(record), fullName) };
  };
  return {
    fields: [...(table.sd?.cols ?? []), ...keys].map(({ name = '', type = '', comment }, id) => ({
      id,
      name,
      type: fromHiveType(type),
      ...(comment && { description: comment }),
    })),
    partitionKeys: keys.map((key) => key.name ?? ''),
    comment: table.parameters?.comment,
    folders: (keys.length > 0 ? await metastore.partitions(name) : [table]).map(folderOf),
    forget: () => metastore.dropTable(name),
  };
}
