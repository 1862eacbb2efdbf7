import { flagOption, LochanError, type OptionMap, readCatalogOption, withoutFileScheme } from '@lochan/core/internal';
import type { HiveDatabase, HiveTable } from './metastore/api.js';

const LOCATION_PARAMETER = 'paimon_location';

type Located = Pick<HiveTable, 'sd' | 'parameters'>;

/** Schemes that one storage serves count as one. */
function storeOf(location: string): string {
  const scheme = /^(\w+):\//.exec(location)?.[1] ?? 'file';
  return scheme.replace(/^s3a$/, 's3').replace(/^s?webhdfs$/, 'hdfs');
}

/** How folders are written into the metastore's records, and read from them. */
export class Locations {
  readonly #inParameters: boolean;

  constructor(
    private readonly warehouse: string,
    options: OptionMap,
  ) {
    this.#inParameters = readCatalogOption(options, 'location-in-properties', flagOption) ?? false;
  }

  /** The folder of a table, a partition or a database, wherever it is. */
  of(record: Located & Pick<HiveDatabase, 'locationUri'>): string {
    const location = record.parameters?.[LOCATION_PARAMETER] ?? record.sd?.location ?? record.locationUri ?? '';
    return withoutFileScheme(location).replace(/\/+$/, '');
  }

  isReachable(location: string): boolean {
    return location !== '' && storeOf(location) === storeOf(this.warehouse);
  }

  requireReachable(location: string, owner: string): string {
    if (this.isReachable(location)) return location;
    throw new LochanError(
      'not_supported',
      `${owner} lies at ${location}, on another kind of store than the warehouse ${this.warehouse}. ` +
        'Open the catalog with a warehouse on that store.',
    );
  }

  /** The record with its location set. A record that keeps its location in a parameter goes on doing so. */
  withLocation<T extends Located>(record: T, folder: string): T {
    if (this.#inParameters || record.parameters?.[LOCATION_PARAMETER] !== undefined) {
      return { ...record, parameters: { ...record.parameters, [LOCATION_PARAMETER]: withScheme(folder) } };
    }
    return { ...record, sd: { ...record.sd, location: withScheme(folder) } };
  }

  withDatabaseLocation(record: HiveDatabase, folder: string): HiveDatabase {
    return this.#inParameters ? this.withLocation(record, folder) : { ...record, locationUri: withScheme(folder) };
  }
}

/** The metastore would take a bare path for one on its default file system. */
function withScheme(folder: string): string {
  return folder.startsWith('/') ? `file:${folder}` : folder;
}
