import { resolve } from 'node:path';
import { LochanError } from '../base/error/lochan-error.js';
import { loadPackage, type OptionalPackage } from '../base/load-package.js';
import type { Catalog, CatalogContext } from '../catalog/catalog.js';
import { FilesystemCatalog } from '../catalog/filesystem-catalog.js';
import type { OptionMap } from '../schema/options/table-options.js';
import { LocalStorage } from '../storage/local-storage.js';
import type { Storage } from '../storage/storage.js';
import { withoutFileScheme } from '../table/table-paths.js';

const STORAGE_PACKAGES = new Map<string, OptionalPackage>([
  ['s3', 'storage-s3'],
  ['s3a', 'storage-s3'],
  ['oss', 'storage-s3'],
  ['hdfs', 'storage-hdfs'],
  ['webhdfs', 'storage-hdfs'],
  ['swebhdfs', 'storage-hdfs'],
]);

const CATALOG_PACKAGES = new Map<string, OptionalPackage>([
  ['jdbc', 'catalog-jdbc'],
  ['hive', 'catalog-hive'],
]);

function schemeOf(location: string): string | undefined {
  return /^([a-z][a-z0-9]+):\/\//i.exec(location)?.[1]?.toLowerCase();
}

/** An absolute local path, or a URL; neither ends in a slash. */
export function normalizeLocation(location: string): string {
  if (location.trim() === '')
    throw new LochanError('invalid_argument', 'The location is empty. Give a folder or a URL.');
  const bare = withoutFileScheme(location);
  return schemeOf(bare) ? bare.replace(/\/+$/, '') : resolve(bare);
}

/** Opens the storage for the location's scheme, loading its package if needed. */
export async function connectStorage(location: string, options: OptionMap): Promise<Storage> {
  const scheme = schemeOf(location);
  if (scheme === undefined) return new LocalStorage();
  const name = STORAGE_PACKAGES.get(scheme);
  if (!name) {
    const known = [...STORAGE_PACKAGES.keys()].join(', ');
    throw new LochanError(
      'not_supported',
      `Lochan cannot reach ${scheme}:// locations. Use a local folder, or one of: ${known}.`,
    );
  }
  type Exports = { createStorage(location: string, options: OptionMap): Promise<Storage> };
  return (await loadPackage<Exports>(name, `${scheme}:// locations`)).createStorage(location, options);
}

/** Opens the catalog that the `metastore` option names, loading its package if needed. */
export async function connectCatalog(context: CatalogContext): Promise<Catalog> {
  const metastore = (context.options.metastore ?? 'filesystem').toLowerCase();
  if (metastore === 'filesystem') return new FilesystemCatalog(context);
  const name = CATALOG_PACKAGES.get(metastore);
  if (!name)
    throw new LochanError('not_supported', `Lochan has no "${metastore}" metastore. Use filesystem, jdbc or hive.`);
  type Exports = { createCatalog(context: CatalogContext): Promise<Catalog> };
  return (await loadPackage<Exports>(name, `the ${metastore} metastore`)).createCatalog(context);
}
