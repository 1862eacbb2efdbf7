import { DeleteObjectCommand, ListObjectsV2Command, type S3Client } from '@aws-sdk/client-s3';
import {
  type ByteRange,
  type DirectoryEntry,
  type FileStatus,
  KeyedMutex,
  LochanError,
  mapConcurrently,
  type OptionMap,
  readLockSettings,
  type Storage,
} from '@lochan/core/internal';
import { createS3Client } from './client.js';
import { type Condition, ConditionalPut } from './conditional-put.js';
import { deleteKeys, type ListedKey, listKeys } from './listing.js';
import { parseFolderPath, parseObjectPath } from './object-address.js';
import { s3Error } from './s3-error.js';
import { readSettings, type S3Settings } from './settings.js';
import { Transfer } from './transfer.js';
import { headObject } from './writer-mark.js';

/** An object store as a file system. As in Hadoop, an empty object whose key ends in a slash marks a directory. */
export class S3Storage implements Storage {
  readonly #transfer: Transfer;
  readonly #conditional: ConditionalPut;
  readonly #conditions = new Map<string, Promise<Condition | undefined>>();
  readonly #creating = new KeyedMutex();

  private constructor(
    private readonly client: S3Client,
    private readonly settings: S3Settings,
    private readonly hasCatalogLock: boolean,
  ) {
    this.#transfer = new Transfer(client, settings);
    this.#conditional = new ConditionalPut(client, settings);
  }

  static async open(location: string, options: OptionMap): Promise<S3Storage> {
    const settings = readSettings(location, options);
    const hasCatalogLock = readLockSettings(location, options) !== undefined;
    const storage = new S3Storage(await createS3Client(settings), settings, hasCatalogLock);
    try {
      // A listing's failure names its cause, while that of a HEAD request has no body.
      const deadline = settings.connectMillis > 0 ? AbortSignal.timeout(4 * settings.connectMillis) : undefined;
      await storage.#attempt('open', location, () => storage.#holdsKeys(location, deadline));
    } catch (error) {
      await storage.close();
      throw error;
    }
    return storage;
  }

  read(path: string, range?: ByteRange): Promise<Uint8Array> {
    return this.#attempt('read', path, () => this.#transfer.read(parseObjectPath(path), range));
  }

  async stat(path: string): Promise<FileStatus | undefined> {
    const head = await this.#attempt('look at', path, () => headObject(this.client, parseObjectPath(path)));
    return head && { size: head.ContentLength ?? 0, modifiedMillis: head.LastModified?.getTime() ?? Date.now() };
  }

  async list(directory: string): Promise<DirectoryEntry[]> {
    const keys = await this.#attempt('list', directory, () => listKeys(this.client, parseFolderPath(directory), '/'));
    return keys
      .map(({ name }) => ({ name: name.replace(/\/$/, ''), isDirectory: name.endsWith('/') }))
      .filter(({ name }) => name !== '');
  }

  write(path: string, bytes: Uint8Array): Promise<void> {
    return this.#change('write', path, () => this.#transfer.write(parseObjectPath(path), bytes));
  }

  writeHint(path: string, bytes: Uint8Array): Promise<void> {
    return this.write(path, bytes);
  }

  createIfAbsent(path: string, bytes: Uint8Array): Promise<boolean> {
    return this.#change('create', path, (condition) => {
      const put = () => this.#conditional.put(parseObjectPath(path), bytes, condition);
      // Without a condition, the catalog's lock keeps other processes from coming between the two requests.
      return condition ? put() : this.#creating.run(path, async () => !(await this.stat(path)) && put());
    });
  }

  delete(path: string): Promise<void> {
    return this.#change('delete', path, async () => {
      await this.client.send(new DeleteObjectCommand(parseObjectPath(path)));
    });
  }

  async makeDirectory(path: string): Promise<void> {
    const marker = parseFolderPath(path);
    if (marker.Key !== '') await this.#change('create', path, () => this.#transfer.write(marker, new Uint8Array()));
  }

  deleteDirectory(path: string): Promise<void> {
    return this.#change('delete', path, async () => {
      const folder = parseFolderPath(path);
      await deleteKeys(this.client, folder, await listKeys(this.client, folder));
    });
  }

  /** Copies everything before it deletes anything, so that a failure never loses a file. */
  rename(from: string, to: string): Promise<void> {
    return this.#change('move', from, async () => {
      const [file, targetFile, targetFolder] = await Promise.all([this.stat(from), this.stat(to), this.#holdsKeys(to)]);
      if (targetFile || targetFolder) {
        throw new LochanError('object_exists', `Cannot move ${from}: ${to} exists already.`);
      }
      const [source, target] = file
        ? [parseObjectPath(from), parseObjectPath(to)]
        : [parseFolderPath(from), parseFolderPath(to)];
      const keys = file ? [{ name: '', size: file.size }] : await listKeys(this.client, source);
      if (keys.length === 0) throw new LochanError('file_not_found', `${from} does not exist.`);
      const copied: ListedKey[] = [];
      try {
        await mapConcurrently(keys, async (key) => {
          const copy = { ...target, Key: target.Key + key.name };
          await this.#transfer.copy({ ...source, Key: source.Key + key.name }, copy, key.size);
          copied.push(key);
        });
      } catch (error) {
        await deleteKeys(this.client, target, copied).catch(() => undefined);
        throw error;
      }
      await deleteKeys(this.client, source, keys);
    });
  }

  localPath(): undefined {
    return undefined;
  }

  upload(localFile: string, path: string): Promise<void> {
    return this.#change('write', path, () => this.#transfer.upload(localFile, parseObjectPath(path)));
  }

  download(path: string, localFile: string): Promise<void> {
    return this.#attempt('read', path, () => this.#transfer.download(parseObjectPath(path), localFile));
  }

  async close(): Promise<void> {
    this.client.destroy();
  }

  async #holdsKeys(directory: string, abortSignal?: AbortSignal): Promise<boolean> {
    const { Bucket, Key } = parseFolderPath(directory);
    const page = await this.client.send(new ListObjectsV2Command({ Bucket, Prefix: Key, MaxKeys: 1 }), { abortSignal });
    return Boolean(page.Contents?.length);
  }

  async #attempt<T>(action: string, path: string, run: () => Promise<T>): Promise<T> {
    try {
      return await run();
    } catch (error) {
      throw s3Error(action, path, error, this.settings);
    }
  }

  /** Runs a write, but refuses it if neither conditional writes nor a catalog lock keep commits apart. */
  #change<T>(action: string, path: string, run: (condition: Condition | undefined) => Promise<T>): Promise<T> {
    return this.#attempt(action, path, async () => {
      const condition = await this.#conditionAt(path);
      if (condition || this.hasCatalogLock) return run(condition);
      throw new LochanError(
        'not_supported',
        `Cannot ${action} ${path}: this store does not obey conditional writes (If-None-Match), so commits could ` +
          'overwrite each other. To write there, use metastore=jdbc or metastore=hive with lock.enabled=true.',
      );
    });
  }

  #conditionAt(path: string): Promise<Condition | undefined> {
    const object = parseObjectPath(path);
    let condition = this.#conditions.get(object.Bucket);
    if (condition === undefined) {
      condition = this.#conditional.findCondition(object);
      this.#conditions.set(object.Bucket, condition);
      condition.catch(() => this.#conditions.delete(object.Bucket));
    }
    return condition;
  }
}
