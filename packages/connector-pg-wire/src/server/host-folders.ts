import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { HostPaths } from '../client/host-paths.js';
import type { ServerOptions } from './options.js';

function spellings(location: string): string[] {
  if (/^[a-z][a-z\d+]+:/i.test(location)) return [location];
  return existsSync(location) ? [resolve(location), realpathSync(location)] : [resolve(location)];
}

/** The filter for a server's errors, with each way to spell its warehouses. `location` is where its first catalog lies. */
export function hostPathsOf({ catalogs = {} }: ServerOptions, location: string): HostPaths {
  const warehouses = [location, ...Object.values(catalogs).flatMap(({ warehouse }) => warehouse ?? [])];
  return new HostPaths(warehouses.flatMap(spellings));
}
