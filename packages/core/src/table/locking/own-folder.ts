import type { Storage } from '../../storage/storage.js';

/** The folder of a table, with all its branches. */
export interface TableFolder {
  readonly storage: Storage;
  readonly root: string;
}

/** Where Lochan keeps what Paimon has no place for. Java neither reads this folder nor cleans it up. */
export function ownFolderOf(root: string): string {
  return `${root}/_lochan`;
}

export async function listOwnFolder({ storage, root }: TableFolder): Promise<string[]> {
  return (await storage.list(ownFolderOf(root))).map(({ name }) => name).sort();
}
