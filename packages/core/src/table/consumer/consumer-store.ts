import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { checkNewName, isSafeFileName } from '../../schema/names.js';
import { encodeJson, numberAt, readJson } from '../../storage/json-file.js';
import { listSuffixes } from '../../storage/prefixed-files.js';
import type { Storage } from '../../storage/storage.js';

/** How far a stream reader has come. No snapshot from `nextSnapshot` on expires. */
export interface Consumer {
  readonly id: string;
  readonly nextSnapshot: number;
}

/** The consumer files of one branch. */
export class ConsumerStore {
  readonly directory: string;

  constructor(
    private readonly storage: Storage,
    branchRoot: string,
  ) {
    this.directory = `${branchRoot}/consumer`;
  }

  path(id: string): string {
    return `${this.directory}/consumer-${id}`;
  }

  async find(id: string): Promise<Consumer | undefined> {
    if (!isSafeFileName(id)) return undefined;
    return readJson(this.storage, this.path(id), (json) => ({ id, nextSnapshot: numberAt(json, 'nextSnapshot') }));
  }

  /** Whether the consumer had read commits that a rollback or a fast-forward removed. Java ignores this flag. */
  async isRewound(id: string): Promise<boolean> {
    return (await readJson(this.storage, this.path(id), (json) => json.rewound)) === true;
  }

  async all(): Promise<Consumer[]> {
    const ids = await listSuffixes(this.storage, this.directory, 'consumer-');
    return (await mapConcurrently(ids, (id) => this.find(id))).filter((consumer) => consumer !== undefined);
  }

  async set({ id, nextSnapshot }: Consumer): Promise<void> {
    checkNewName('consumer', id);
    await this.storage.write(this.path(id), encodeJson({ nextSnapshot }));
  }

  async delete(id: string): Promise<void> {
    if (isSafeFileName(id)) await this.storage.delete(this.path(id));
  }

  /** Deletes the consumers that have not moved since the given time. */
  async expire(idleSinceMillis: number): Promise<void> {
    for (const id of await listSuffixes(this.storage, this.directory, 'consumer-')) {
      const status = await this.storage.stat(this.path(id));
      if (status && status.modifiedMillis < idleSinceMillis) await this.delete(id);
    }
  }
}

/** Ends the name of the consumer that holds a stream's first snapshot while all its rows are read. */
export const STARTING_SUFFIX = '.starting';
