import { createHash } from 'node:crypto';
import { encodeJson, readJson, textAt } from '../storage/json-file.js';
import { lochanFolderOf } from '../table/locking/lochan-folder.js';
import type { Table } from '../table/table.js';

/** The progress that a stream writer stores with each commit. */
export interface Checkpoint {
  readonly identifier: bigint;
  /** The writer's own text, such as the position in its input. */
  readonly state?: string;
  /** By partition, the offsets before which all that it has logged is committed. */
  readonly logOffsets?: readonly number[];
}

/** A stream writer's recovery state. It has a file of its own because snapshots expire. */
export interface WriterState {
  readonly user: string;
  readonly committed?: Omit<Checkpoint, 'identifier'> & { readonly identifier: string; readonly snapshot: number };
  /** Set while a commit may or may not have been made, after this snapshot. */
  readonly committingAfter?: number;
  /** Where in the log to look for what it never committed. */
  readonly log?: { readonly topic: string; readonly offsets: readonly number[] };
  /** Set for a writer without a name of its own, which will not come back after a crash. */
  readonly process?: { readonly host: string; readonly pid: number };
}

const digest = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 32);

/** The notes of one branch's writers. They lie in its folder, and so are renamed and deleted with it. */
export class WriterStateStore {
  readonly #folder: string;

  constructor(private readonly table: Table) {
    this.#folder = `${lochanFolderOf(table.branchRoot)}/writers`;
  }

  find(user: string): Promise<WriterState | undefined> {
    return this.#read(digest(user));
  }

  async all(): Promise<WriterState[]> {
    const names = (await this.table.storage.list(this.#folder)).filter(({ name }) => /^\w{32}$/.test(name));
    return (await Promise.all(names.map(({ name }) => this.#read(name)))).filter((note) => note !== undefined);
  }

  save(note: WriterState): Promise<void> {
    return this.table.storage.write(`${this.#folder}/${digest(note.user)}`, encodeJson(note));
  }

  delete(user: string): Promise<void> {
    return this.table.storage.delete(`${this.#folder}/${digest(user)}`);
  }

  #read(name: string): Promise<WriterState | undefined> {
    return readJson(this.table.storage, `${this.#folder}/${name}`, (json) => ({ ...json, user: textAt(json, 'user') }));
  }
}
