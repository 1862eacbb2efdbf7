import type { TableName } from '../../catalog/catalog.js';
import type { OptionMap } from '../../schema/options/table-options.js';
import type { TableDefinition, TableSchema } from '../../schema/table-schema.js';
import type { Datum } from '../../schema/types/datum.js';

/** Which warehouse to open, and how to reach it. */
export interface OpenWarehouseOptions {
  /** A local folder, or an `s3://`, `oss://` or `hdfs://` location. */
  readonly warehouse: string;
  /** Paimon's catalog options, such as `metastore`, `uri`, `s3.endpoint` and `table-default.bucket`. */
  readonly catalogOptions?: OptionMap;
}

/** The metadata of a warehouse, with no engine. Names match without case, an exact match first. */
export interface PaimonWarehouse {
  listDatabases(): Promise<string[]>;
  createDatabase(database: string): Promise<void>;
  listTables(database: string): Promise<string[]>;
  createTable(name: TableName, definition: TableDefinition): Promise<PaimonTable>;
  /** Opens the main branch, unless another is named. */
  openTable(name: TableName, branch?: string): Promise<PaimonTable>;
  close(): Promise<void>;
}

/** One branch of a table. Each call sees it as it is then. */
export interface PaimonTable {
  readonly name: TableName;
  readonly branch: string;
  /** The table's folder. */
  readonly location: string;
  schema(): Promise<TableSchema>;
  /** Those that have not expired, oldest first. */
  snapshots(): Promise<SnapshotInfo[]>;
  tags(): Promise<TagInfo[]>;
  /** The table's branches besides main. */
  branches(): Promise<string[]>;
  /** The data files of the latest snapshot, or of a tag or snapshot id. With a key, their rows are not yet merged. */
  files(version?: string | number): Promise<DataFileInfo[]>;
}

/** One commit. */
export interface SnapshotInfo {
  readonly id: number;
  readonly schemaId: number;
  /** APPEND, COMPACT, OVERWRITE or ANALYZE. */
  readonly kind: string;
  readonly time: Date;
}

/** A name for a snapshot, which keeps it readable after it expires. */
export interface TagInfo {
  readonly name: string;
  readonly snapshot: SnapshotInfo;
}

/** A data file, as its manifest describes it. */
export interface DataFileInfo {
  readonly path: string;
  readonly size: number;
  readonly rowCount: number;
  /** One value for each partition column. */
  readonly partition: readonly Datum[];
  readonly bucket: number;
  readonly level: number;
  readonly schemaId: number;
}
