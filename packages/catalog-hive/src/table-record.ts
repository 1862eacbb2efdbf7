import {
  type Field,
  mirroredProperties,
  type OptionMap,
  type TableName,
  type TableSchema,
} from '@lochan/core/internal';
import { toHiveType } from './hive-types.js';
import type { HiveColumn, HiveTable } from './metastore/api.js';

const PAIMON = 'org.apache.paimon.hive';
const FORMATS = {
  inputFormat: `${PAIMON}.mapred.PaimonInputFormat`,
  outputFormat: `${PAIMON}.mapred.PaimonOutputFormat`,
};

/** The widths of the metastore's own columns. */
const MAX_COMMENT_LENGTH = 255;
const MAX_KEY_LENGTH = 256;
const MAX_VALUE_LENGTH = 4000;

export function isPaimonTable({ sd }: HiveTable): boolean {
  return sd?.inputFormat === FORMATS.inputFormat && sd.outputFormat === FORMATS.outputFormat;
}

/** Whether dropping the table deletes its files. Hive 4 stores a managed table as an external one to be purged. */
export function ownsFiles({ tableType, parameters }: HiveTable): boolean {
  return tableType !== 'EXTERNAL_TABLE' || parameters?.['external.table.purge']?.toLowerCase() === 'true';
}

/** A metastore record for a Paimon table, as yet without columns or a location. */
export function newRecord(name: TableName, owner: string, isExternal: boolean): HiveTable {
  return {
    dbName: name.database,
    tableName: name.table,
    owner,
    createTime: Math.floor(Date.now() / 1000),
    retention: 2 ** 31 - 1,
    tableType: isExternal ? 'EXTERNAL_TABLE' : 'MANAGED_TABLE',
    parameters: isExternal ? { EXTERNAL: 'TRUE' } : {},
    sd: { ...FORMATS, serdeInfo: { serializationLib: `${PAIMON}.PaimonSerDe`, parameters: {} } },
  };
}

function toColumn({ name, type, description }: Field): HiveColumn {
  const comment = description?.replace(/[\r\n]/g, ' ');
  const isLong = comment !== undefined && comment.length > MAX_COMMENT_LENGTH;
  return { name, type: toHiveType(type), comment: isLong ? `${comment.slice(0, MAX_COMMENT_LENGTH - 3)}...` : comment };
}

/** The metastore parameters for a schema. Without `sync-all-properties`, only its `hive.` options, less the prefix. */
export function tableParametersOf(schema: TableSchema, mirrorsAll: boolean): OptionMap {
  const forHive = Object.entries(schema.options).flatMap(([key, value]): [string, string][] =>
    key.startsWith('hive.') ? [[key.slice('hive.'.length), value]] : [],
  );
  const entries = mirrorsAll ? Object.entries(mirroredProperties(schema)) : forHive;
  if (schema.comment !== undefined) entries.push(['comment', schema.comment]);
  return Object.fromEntries(
    entries.filter(([key, is]) => key.length <= MAX_KEY_LENGTH && is.length <= MAX_VALUE_LENGTH),
  );
}

/**
 * The Hive table record with the schema's columns and partition keys, and with `parameters` and Paimon's markers in
 * place of its own parameters. Its other fields stay.
 */
export function withSchema(record: HiveTable, schema: TableSchema, parameters: OptionMap): HiveTable {
  const isPartitioned = schema.options['metastore.partitioned-table']?.trim().toLowerCase() === 'true';
  const keys = isPartitioned ? schema.partitionKeys : [];
  // A partition column's type never changes, and the metastore refuses another spelling of the one that it has.
  const asRecorded = (column: HiveColumn) => ({
    ...column,
    type:
      record.partitionKeys?.find(({ name }) => name?.toLowerCase() === column.name?.toLowerCase())?.type ?? column.type,
  });
  const partitionKeys = keys
    .flatMap((key) => schema.fields.filter(({ name }) => name === key))
    .map(toColumn)
    .map(asRecorded);
  const tagColumn = schema.options['metastore.tag-to-partition'];
  return {
    ...record,
    sd: { ...record.sd, cols: schema.fields.filter(({ name }) => !keys.includes(name)).map(toColumn) },
    partitionKeys: tagColumn !== undefined && keys.length === 0 ? [{ name: tagColumn, type: 'string' }] : partitionKeys,
    parameters: { ...parameters, table_type: 'PAIMON', storage_handler: `${PAIMON}.PaimonStorageHandler` },
  };
}
