import type { OptionMap } from '../schema/options/table-options.js';
import type { TableSchema } from '../schema/table-schema.js';
import type { Field } from '../schema/types/data-type.js';
import type { Storage } from '../storage/storage.js';

/** A table within one catalog. */
export interface TableName {
  readonly database: string;
  readonly table: string;
}

/** A partition as a metastore sees it: its values as they stand in folder names, unescaped, and its folder. */
export interface PartitionLocation {
  readonly values: readonly string[];
  readonly location: string;
}

/** Files of a Hive table that share a folder: a partition, or all of a table without partitions. */
export interface HiveFolder {
  /** The partition's values as text. */
  readonly values: readonly (string | null)[];
  readonly location: string;
  readonly format: 'parquet' | 'orc' | 'avro';
}

/** A table in a Hive metastore that is not a Paimon table. */
export interface HiveSource {
  /** The data columns, then the partition columns. */
  readonly fields: readonly Field[];
  readonly partitionKeys: readonly string[];
  readonly comment?: string;
  readonly folders: readonly HiveFolder[];
  /** Removes the table from the metastore, and leaves its files. */
  forget(): Promise<void>;
}

/** What every catalog is opened with. */
export interface CatalogContext {
  /** The warehouse's location, without a closing slash. */
  readonly warehouse: string;
  readonly storage: Storage;
  /** Paimon's catalog options. They may hold secrets. */
  readonly options: OptionMap;
}

/**
 * Knows which databases and tables exist, and where. Names arrive checked and in their exact case; matching without
 * case, IF EXISTS and default options are the caller's. Schemas and snapshots always live in the table's folder.
 */
export interface Catalog {
  /** Always includes `default`, without writing anything. */
  listDatabases(): Promise<string[]>;
  /** Fails with `database_exists`. */
  createDatabase(database: string, properties: OptionMap): Promise<void>;
  /** Removes the database and its folder. The caller has dropped its tables. */
  dropDatabase(database: string): Promise<void>;
  listTables(database: string): Promise<string[]>;
  /** The table's folder, or undefined if there is no such table. */
  locateTable(name: TableName): Promise<string | undefined>;
  /** Writes the first schema and registers the table. Of racing callers, all but one fail with `table_exists`. */
  createTable(name: TableName, schema: TableSchema): Promise<void>;
  /** Removes the table and its files. */
  dropTable(name: TableName): Promise<void>;
  /** Fails with `table_exists`. */
  renameTable(from: TableName, to: TableName): Promise<void>;
  /** Runs the action under the lock that Java writers take for the table, or at once if this catalog has none. Re-entrant. */
  withLock<T>(name: TableName, action: () => Promise<T>): Promise<T>;
  /** Tells the metastore that the main branch has a new schema. */
  schemaChanged?(name: TableName, schema: TableSchema): Promise<void>;
  /** Tells the metastore of partitions written and dropped. Called only under `metastore.partitioned-table`. */
  partitionsChanged?(
    name: TableName,
    written: readonly PartitionLocation[],
    dropped: readonly PartitionLocation[],
  ): Promise<void>;
  /** Records the database if only its folder exists, and gives the tables in that folder. Undefined if neither exists. */
  repairDatabase?(database: string): Promise<string[] | undefined>;
  /** Makes the table's record agree with its folder, after `repairDatabase`. False if the folder holds no table. */
  repairTable?(name: TableName): Promise<boolean>;
  /** Undefined if the metastore has no table of that name. */
  describeHiveTable?(name: TableName): Promise<HiveSource | undefined>;
  close(): Promise<void>;
}
