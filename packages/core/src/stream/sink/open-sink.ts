import { loadPackage } from '../../base/load-package.js';
import type { OptionMap } from '../../schema/options/table-options.js';
import type { Sink } from './sink.js';

/** Whether a catalog type names an external database that INSERT writes to. */
export function isSinkType(catalogType: string): boolean {
  return ['tidb', 'mysql'].includes(catalogType.toLowerCase());
}

/** Connects to the database that a catalog's options name. */
export async function openSink(options: OptionMap): Promise<Sink> {
  type Exports = { createSink(options: OptionMap): Promise<Sink> };
  return (await loadPackage<Exports>('sink-mysql', `catalogs of the type ${options.type}`)).createSink(options);
}
