import type { Storage } from '../../storage/storage.js';

/** The folder of a table, with all its branches. */
export interface TableFolder {
  readonly storage: Storage;
  readonly root: string;
}

/** The `_lochan` folder, for leases, journals and lineage. Java neither reads it nor cleans it up. */
export function lochanFolderOf(root: string): string {
  return `${root}/_lochan`;
}

/** The sorted file names in the table's `_lochan` folder. */
export async function listLochanFolder({ storage, root }: TableFolder): Promise<string[]> {
  return (await storage.list(lochanFolderOf(root))).map(({ name }) => name).sort();
}
