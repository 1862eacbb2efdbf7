import { listingSentence } from '../base/error/closest-name.js';
import { LochanError } from '../base/error/lochan-error.js';
import type { Catalog, TableName } from '../catalog/catalog.js';
import { ManifestStore } from '../metadata/manifest/manifest-store.js';
import { Partitioning } from '../metadata/partition/partitioning.js';
import { SnapshotStore } from '../metadata/snapshot/snapshot-store.js';
import { TagStore } from '../metadata/snapshot/tag-store.js';
import { isSafeFileName, matchName } from '../schema/names.js';
import { type OptionMap, TableOptions } from '../schema/options/table-options.js';
import { refuseUnsupportedOptions } from '../schema/options/unsupported-options.js';
import { SchemaStore } from '../schema/schema-store.js';
import type { TableSchema } from '../schema/table-schema.js';
import { type TableShape, tableShapeOf } from '../schema/table-shape.js';
import { listSuffixes } from '../storage/prefixed-files.js';
import type { Storage } from '../storage/storage.js';
import { currentEpoch, type SettledView, settledView } from './locking/settled-view.js';
import { withBranchSuffix } from './name-suffixes.js';
import { branchRootOf, MAIN_BRANCH, TablePaths } from './table-paths.js';

/** Where a table is, whichever branch is meant. */
export interface TableLocation {
  readonly name: TableName;
  readonly root: string;
  readonly storage: Storage;
  readonly catalog: Catalog;
}

/** The table's name for messages, such as `sales.orders` or `sales.orders$branch_dev`. */
export function displayNameOf({ database, table }: TableName, branch = MAIN_BRANCH): string {
  return `${database}.${branch === MAIN_BRANCH ? table : withBranchSuffix(table, branch)}`;
}

/** The names of the branches besides main. A branch exists once it has a schema. */
export async function listBranchNames(location: TableLocation): Promise<string[]> {
  const { root } = location;
  const { storage } = await settledView(location);
  const names = await listSuffixes(storage, `${root}/branch`, 'branch-');
  const schemaIds = await Promise.all(names.map((name) => new SchemaStore(storage, branchRootOf(root, name)).ids()));
  return names.filter((_, i) => schemaIds[i]?.length);
}

/** One branch of a table under one schema. It is cheap to open, and is opened anew for each statement. */
export class Table {
  readonly storage: Storage;
  readonly branchRoot: string;
  /** The schema's options, overridden by those of the statement. */
  readonly options: TableOptions;
  readonly shape: TableShape;
  readonly partitioning: Partitioning;
  readonly paths: TablePaths;
  readonly snapshots: SnapshotStore;
  readonly tags: TagStore;
  readonly manifests: ManifestStore;

  private constructor(
    readonly location: TableLocation,
    readonly branch: string,
    readonly schemas: SchemaStore,
    readonly schema: TableSchema,
    readonly overrides: OptionMap,
    /** What schemas, snapshots and tags are read through, so that half a rollback or fast-forward is never seen. */
    readonly settled: SettledView,
  ) {
    const { storage, root } = location;
    this.storage = storage;
    this.branchRoot = branchRootOf(root, branch);
    this.options = new TableOptions(schema.options).with(overrides);
    this.shape = tableShapeOf(schema, this.options);
    this.partitioning = new Partitioning(this.shape.partitionFields, this.options);
    this.paths = new TablePaths(root, this.partitioning, this.options);
    this.snapshots = new SnapshotStore(settled.storage, this.branchRoot);
    this.tags = new TagStore(settled.storage, this.branchRoot);
    this.manifests = new ManifestStore(storage, root, this.options, this.partitioning.types, schema.id);
  }

  /** Opens a branch at its latest schema. The branch's name matches without case, an exact match first. */
  static async open(location: TableLocation, branch = MAIN_BRANCH, overrides: OptionMap = {}): Promise<Table> {
    const settled = await settledView(location);
    const schemas = new SchemaStore(settled.storage, branchRootOf(location.root, branch));
    let schema: TableSchema | undefined;
    try {
      schema = isSafeFileName(branch) ? await schemas.latest() : undefined;
    } catch (error) {
      if ((await currentEpoch(location)) === settled.epoch) throw error;
      return Table.open(location, branch, overrides);
    }
    if (schema) return new Table(location, branch, schemas, schema, overrides, settled);
    const tableName = displayNameOf(location.name);
    if (branch === MAIN_BRANCH) {
      throw new LochanError(
        'table_not_found',
        `The table ${tableName} does not exist: ${schemas.directory} holds no schema.`,
      );
    }
    const branches = await listBranchNames(location);
    const meant = matchName(branch, [MAIN_BRANCH, ...branches], String);
    if (meant !== undefined && meant !== branch) return Table.open(location, meant, overrides);
    throw new LochanError(
      'branch_not_found',
      `${tableName} has no branch "${branch}". ${listingSentence('Branches', branches)}`,
    );
  }

  get name(): TableName {
    return this.location.name;
  }

  /** Such as `sales.orders$branch_dev`. */
  get displayName(): string {
    return displayNameOf(this.name, this.branch);
  }

  openBranch(branch: string): Promise<Table> {
    return Table.open(this.location, branch, this.overrides);
  }

  withOptions(overrides: OptionMap): Table {
    return new Table(
      this.location,
      this.branch,
      this.schemas,
      this.schema,
      { ...this.overrides, ...overrides },
      this.settled,
    );
  }

  withSchema(schema: TableSchema): Table {
    return schema === this.schema
      ? this
      : new Table(this.location, this.branch, this.schemas, schema, this.overrides, this.settled);
  }

  /** Runs the action under the catalog's lock. Java locks a branch by its own name or the table's, as it was opened. */
  withLock<T>(action: () => Promise<T>): Promise<T> {
    const { catalog, name } = this.location;
    const ofBranch = { ...name, table: withBranchSuffix(name.table, this.branch) };
    return catalog.withLock(name, this.branch === MAIN_BRANCH ? action : () => catalog.withLock(ofBranch, action));
  }

  /** Refuses a table whose rows Lochan could not read right. */
  assertReadable(): void {
    refuseUnsupportedOptions(this.options.raw, 'read', this.displayName);
  }

  /** Refuses a table that Lochan could not keep valid. Call it before writing or deleting any file. */
  assertWritable(): void {
    refuseUnsupportedOptions(this.options.raw, 'write', this.displayName);
    if (this.shape.bucketMode !== 'postponed') return;
    throw new LochanError(
      'not_supported',
      `Cannot write ${this.displayName}: Lochan does not support postponed buckets (bucket = -2). Use Flink or Spark.`,
    );
  }
}

/** Opens every branch of the table, main first. */
export async function openAllBranches(table: Table): Promise<Table[]> {
  const names = [MAIN_BRANCH, ...(await listBranchNames(table.location))];
  return Promise.all(names.map((name) => table.openBranch(name)));
}
