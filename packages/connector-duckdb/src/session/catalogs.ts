import {
  canonicalKey,
  DEFAULT_DATABASE,
  isSinkType,
  LochanError,
  listingSentence,
  type OptionMap,
  openSink,
  type Sink,
  Warehouse,
} from '@lochan/core/internal';

export interface NamedCatalog {
  readonly name: string;
  /** Reading this property throws if the catalog is a sink. */
  readonly warehouse: Warehouse;
  readonly sink?: Sink;
}

/** Where a name without a catalog or a database is looked for. */
export interface Namespace {
  readonly catalog: NamedCatalog;
  readonly database: string;
}

export const FIRST_CATALOG = 'paimon';
const FIRST_CATALOG_ALIAS = 'lochan';

function sinkCatalog(name: string, sink: Sink): NamedCatalog {
  return {
    name,
    sink,
    get warehouse(): never {
      throw new LochanError(
        'not_supported',
        `The catalog ${name} only takes rows, by INSERT INTO ${name}.database.table. For all else, use a MySQL client.`,
      );
    },
  };
}

export function closeCatalog(catalog: NamedCatalog): Promise<void> {
  return (catalog.sink ?? catalog.warehouse).close();
}

/** Opens a catalog from the options of CREATE CATALOG. */
export async function openCatalog(name: string, options: OptionMap): Promise<NamedCatalog> {
  const { type = 'paimon', warehouse, ...catalogOptions } = options;
  const misplaced = Object.keys(options).find(
    (key) => canonicalKey(key.replace(/^table-default\./, '')) === 'sink.update-columns',
  );
  if (misplaced) {
    throw new LochanError(
      'invalid_option',
      `${misplaced} cannot be a catalog's option, as it would hold for every table. Give it as a hint of the INSERT.`,
    );
  }
  if (type.toLowerCase() === 'arctic' || 'metastore.url' in options) {
    throw new LochanError(
      'not_supported',
      "Lochan cannot use an Arctic metastore. Give 'type' = 'paimon' and a 'warehouse'.",
    );
  }
  if (isSinkType(type)) return sinkCatalog(name, await openSink(options));
  if (type.toLowerCase() !== 'paimon') {
    throw new LochanError(
      'not_supported',
      `Lochan has no catalogs of the type "${type}". Give 'type' = 'paimon' or 'tidb'.`,
    );
  }
  if (warehouse === undefined)
    throw new LochanError('invalid_option', `The catalog ${name} needs the option 'warehouse'.`);
  return { name, warehouse: await Warehouse.open({ warehouse, catalogOptions }) };
}

/** The catalog with its default database. */
export function defaultNamespace(catalog: NamedCatalog): Namespace {
  return { catalog, database: catalog.warehouse.options['default-database'] ?? DEFAULT_DATABASE };
}

/** The catalogs that one session sees: those that all share, and its own. Names match without case. */
export class Catalogs {
  readonly #own = new Set<NamedCatalog>();

  constructor(private readonly shared: readonly NamedCatalog[]) {}

  list(): NamedCatalog[] {
    return [...this.shared, ...this.#own];
  }

  find(name: string): NamedCatalog | undefined {
    const lower = name.toLowerCase();
    const named = this.list().find((catalog) => catalog.name.toLowerCase() === lower);
    return named ?? (lower === FIRST_CATALOG_ALIAS ? this.shared[0] : undefined);
  }

  require(name: string): NamedCatalog {
    const catalog = this.find(name);
    if (catalog) return catalog;
    if (name.toLowerCase() === 'spark_catalog') {
      throw new LochanError(
        'not_supported',
        `spark_catalog is Spark's own, and Lochan holds only Paimon tables. Use ${FIRST_CATALOG}.`,
      );
    }
    const known = listingSentence(
      'Catalogs',
      this.list().map((each) => each.name),
    );
    throw new LochanError('catalog_not_found', `The catalog ${name} does not exist. ${known}`);
  }

  async create(name: string, options: OptionMap): Promise<void> {
    if (this.find(name))
      throw new LochanError('object_exists', `The catalog ${name} already exists. Choose another name.`);
    this.#own.add(await openCatalog(name, options));
  }

  async drop(catalog: NamedCatalog): Promise<void> {
    if (!this.#own.delete(catalog)) {
      throw new LochanError(
        'wrong_state',
        `The catalog ${catalog.name} cannot be dropped: this session did not create it.`,
      );
    }
    await closeCatalog(catalog);
  }

  async close(): Promise<void> {
    for (const catalog of this.#own) await this.drop(catalog);
  }
}
