// Two folders cannot be swapped atomically. To replace `orders`, it is renamed to `.orders.<id>.replaced`, the staged
// folder is renamed to `orders`, and the old one is deleted. A reader that finds `orders` missing renames the old
// folder back, so a crash leaves the old table or the new one.
import { randomUUID } from 'node:crypto';
import { hasCode } from '../base/error/lochan-error.js';
import type { Storage } from '../storage/storage.js';
import { isTableFolder } from './table-folder.js';

const ASIDE = /^\.(.+)\.[0-9a-f]{8}\.replaced$/s;
const MAX_ATTEMPTS = 20;

/** The table's name in a folder name such as `.orders.1a2b3c4d.replaced`; undefined for any other. */
export function replacedTableName(folderName: string): string | undefined {
  return ASIDE.exec(folderName)?.[1];
}

/** Replaces one table's folder on a file system, and recovers from a replacement that crashed. */
export class TableFolderSwap {
  readonly #folder: string;

  constructor(
    private readonly storage: Storage,
    private readonly directory: string,
    private readonly table: string,
  ) {
    this.#folder = `${directory}/${table}`;
  }

  async #asides(): Promise<string[]> {
    const entries = await this.storage.list(this.directory);
    return entries
      .filter(({ name }) => replacedTableName(name) === this.table)
      .map(({ name }) => `${this.directory}/${name}`);
  }

  /** Renames a `.replaced` folder back if the table's folder is missing. True if the table then exists. */
  async restore(): Promise<boolean> {
    for (const aside of await this.#asides()) {
      if (!(await isTableFolder(this.storage, aside))) continue;
      await this.storage.rename(aside, this.#folder).catch(async (error) => {
        if (!(await isTableFolder(this.storage, this.#folder))) throw error;
      });
      return true;
    }
    return isTableFolder(this.storage, this.#folder);
  }

  /** Deletes the `.replaced` folders. Call it before a drop or rename, or `restore` would bring one back. */
  async deleteReplaced(): Promise<void> {
    for (const aside of await this.#asides()) await this.storage.deleteDirectory(aside);
  }

  /**
   * Moves the table in the folder `staged` here. What is in the way goes: files that a late writer of a dropped table
   * left and, with `replaces`, a table. Otherwise a table in the way makes it false.
   */
  async swapIn(staged: string, replaces: boolean): Promise<boolean> {
    if (replaces) await this.deleteReplaced();
    for (let attempt = 1; ; attempt++) {
      try {
        await this.storage.rename(staged, this.#folder);
        break;
      } catch (error) {
        if (!hasCode(error, 'object_exists') || attempt === MAX_ATTEMPTS) throw error;
      }
      if (!replaces && (await isTableFolder(this.storage, this.#folder))) return false;
      await this.storage.rename(this.#folder, `${this.directory}/.${this.table}.${randomUUID().slice(0, 8)}.replaced`);
    }
    await this.deleteReplaced();
    return true;
  }
}
