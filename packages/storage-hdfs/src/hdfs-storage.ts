import { randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { rm, stat } from 'node:fs/promises';
import { posix } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import {
  arrayAt,
  type ByteRange,
  type DirectoryEntry,
  type FileStatus,
  isJsonObject,
  type JsonObject,
  LochanError,
  numberAt,
  type Storage,
  textAt,
} from '@lochan/core/internal';
import { type Cluster, pathIn } from './cluster.js';
import { hdfsError, isNotFound, isRemoteException } from './remote-exception.js';
import { type Content, WebHdfs } from './web-hdfs.js';

function objectAt(json: JsonObject, key: string): JsonObject {
  const value = json[key];
  if (!isJsonObject(value)) throw new Error(`the reply has no "${key}"`);
  return value;
}

function absentAs<T>(value: T): (error: unknown) => T {
  return (error) => {
    if (isNotFound(error)) return value;
    throw error;
  };
}

const inMemory = (bytes: Uint8Array): Content => ({ size: bytes.length, open: () => Readable.from([bytes]) });

/** Storage on WebHDFS. HDFS shows half-written files, so each is written under a temporary name and then renamed. */
export class HdfsStorage implements Storage {
  readonly #web: WebHdfs;

  constructor(private readonly cluster: Cluster) {
    this.#web = new WebHdfs(cluster);
  }

  read(location: string, range?: ByteRange): Promise<Uint8Array> {
    return this.#attempt('read', location, async (path) => {
      if (range === undefined) return this.#web.open(path, {}, buffer);
      try {
        return await this.#web.open(path, { offset: `${range.offset}`, length: `${range.length}` }, buffer);
      } catch (error) {
        // HDFS refuses an offset at or past the end, with no exception of its own.
        const status = isRemoteException(error, 'IOException', 'EOFException') ? await this.stat(location) : undefined;
        if (status && range.offset >= status.size) return new Uint8Array();
        throw error;
      }
    });
  }

  stat(location: string): Promise<FileStatus | undefined> {
    return this.#attempt('look at', location, async (path) => {
      const status = await this.#status(path);
      if (status?.type !== 'FILE') return undefined;
      return { size: numberAt(status, 'length'), modifiedMillis: numberAt(status, 'modificationTime') };
    });
  }

  list(directory: string): Promise<DirectoryEntry[]> {
    return this.#attempt('list', directory, (path) => this.#children(path).catch(absentAs([])));
  }

  write(location: string, bytes: Uint8Array): Promise<void> {
    return this.#attempt('write', location, (path) => this.#replace(path, inMemory(bytes)));
  }

  writeHint(location: string, bytes: Uint8Array): Promise<void> {
    return this.write(location, bytes);
  }

  createIfAbsent(location: string, bytes: Uint8Array): Promise<boolean> {
    return this.#attempt('create', location, (path) => this.#publish(path, inMemory(bytes), 'NONE'));
  }

  delete(location: string): Promise<void> {
    return this.#attempt('delete', location, (path) => this.#delete(path, false));
  }

  makeDirectory(location: string): Promise<void> {
    return this.#attempt('create', location, async (path) => {
      await this.#web.call('PUT', path, { op: 'MKDIRS' });
    });
  }

  deleteDirectory(location: string): Promise<void> {
    return this.#attempt('delete', location, (path) => this.#delete(path, true));
  }

  rename(from: string, to: string): Promise<void> {
    return this.#attempt('move', from, async (path) => {
      const target = pathIn(this.cluster, to);
      await this.#web.call('PUT', posix.dirname(target), { op: 'MKDIRS' });
      if (!(await this.#status(target)) && (await this.#move(path, target, 'NONE'))) return;
      throw new LochanError('object_exists', `Cannot move ${from}: ${to} exists already.`);
    });
  }

  localPath(): undefined {
    return undefined;
  }

  upload(localFile: string, location: string): Promise<void> {
    return this.#attempt('write', location, async (path) => {
      await this.#replace(path, { size: (await stat(localFile)).size, open: () => createReadStream(localFile) });
    });
  }

  download(location: string, localFile: string): Promise<void> {
    return this.#attempt('read', location, async (path) => {
      try {
        await this.#web.open(path, {}, (body) => pipeline(body, createWriteStream(localFile)));
      } catch (error) {
        await rm(localFile, { force: true });
        throw error;
      }
    });
  }

  async close(): Promise<void> {
    this.#web.close();
  }

  async #attempt<T>(action: string, location: string, run: (path: string) => Promise<T>): Promise<T> {
    try {
      return await run(pathIn(this.cluster, location));
    } catch (error) {
      throw hdfsError(action, location, error, this.cluster);
    }
  }

  async #status(path: string): Promise<JsonObject | undefined> {
    const reply = await this.#web.call('GET', path, { op: 'GETFILESTATUS' }).catch(absentAs(undefined));
    return reply && objectAt(reply, 'FileStatus');
  }

  async #children(path: string): Promise<DirectoryEntry[]> {
    const entries: DirectoryEntry[] = [];
    for (;;) {
      const last = entries.at(-1);
      const reply = await this.#web.call('GET', path, {
        op: 'LISTSTATUS_BATCH',
        ...(last && { startAfter: last.name }),
      });
      const listing = objectAt(reply, 'DirectoryListing');
      const page = arrayAt(objectAt(objectAt(listing, 'partialListing'), 'FileStatuses'), 'FileStatus');
      for (const status of page.filter(isJsonObject)) {
        entries.push({ name: textAt(status, 'pathSuffix'), isDirectory: status.type === 'DIRECTORY' });
      }
      // The listing of a file holds the file itself, without a name.
      if (numberAt(listing, 'remainingEntries') === 0) return entries.filter(({ name }) => name !== '');
    }
  }

  async #delete(path: string, recursive: boolean): Promise<void> {
    await this.#web.call('DELETE', path, { op: 'DELETE', recursive: `${recursive}` }).catch(absentAs(undefined));
  }

  async #replace(path: string, content: Content): Promise<void> {
    if (await this.#publish(path, content, 'OVERWRITE')) return;
    throw new Error('this gateway cannot replace a file in one step. Connect to the name node, and not to HttpFS');
  }

  async #publish(path: string, content: Content, mode: 'NONE' | 'OVERWRITE'): Promise<boolean> {
    const temporary = posix.join(posix.dirname(path), `.${randomUUID()}.tmp`);
    let moved = false;
    try {
      await this.#web.create(temporary, content);
      moved = await this.#move(temporary, path, mode);
      return moved;
    } finally {
      if (!moved) await this.#delete(temporary, false).catch(() => undefined);
    }
  }

  /** False if the target is taken. Without `renameoptions`, HDFS would move the source into a target directory. */
  async #move(path: string, destination: string, renameoptions: 'NONE' | 'OVERWRITE'): Promise<boolean> {
    let repeated = false;
    try {
      const reply = await this.#web.call('PUT', path, { op: 'RENAME', destination, renameoptions }, () => {
        repeated = true;
      });
      return reply.boolean !== false;
    } catch (error) {
      if (isRemoteException(error, 'FileAlreadyExistsException')) return false;
      // The source is gone because the first request, whose reply was lost, moved it.
      if (repeated && isNotFound(error) && (await this.#status(destination))) return true;
      throw error;
    }
  }
}
