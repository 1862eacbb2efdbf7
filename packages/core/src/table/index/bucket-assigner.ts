// The hash index of a table with dynamic buckets. Each bucket has an index file with the 32-bit hashes of its keys. A
// known hash keeps its bucket, so all versions of a key meet there; a new hash goes to the first bucket with room.
//
// For example, with `dynamic-bucket.target-row-num` = 2, the keys a, b, c, a go to the buckets 0, 0, 1, 0. Two keys
// with the same hash merely share a bucket. At `dynamic-bucket.max-buckets`, new hashes are spread over the full
// buckets.

import { BoundedCache } from '../../base/collection/bounded-cache.js';
import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { HASH_INDEX, type IndexEntry, type PartitionKey } from '../../metadata/manifest/entries.js';
import { fixedBucket } from '../../schema/binary-row/murmur-hash.js';
import type { FileChanges } from '../file-changes.js';
import type { Table } from '../table.js';
import { BucketHashes } from './bucket-hashes.js';
import { readIndexFile, writeIndexFile } from './index-file.js';

/** By the index file's name, which is unique, and stays when its table is renamed or moved into place. */
const cachedSets = new BoundedCache<BucketHashes>(256 << 20, (set) => set.byteLength + 200);

interface DynamicBucket {
  readonly bucket: number;
  readonly stored: IndexEntry | undefined;
  /** Shared with the cache until `changed`. */
  hashes: BucketHashes;
  changed: boolean;
}

async function loadHashes(table: Table, index: IndexEntry): Promise<BucketHashes> {
  const { storage, paths } = table;
  const path = paths.indexFile(index);
  // Where a look costs nothing, a file that was damaged since it was cached is read again, and so reported.
  if (storage.localPath(path) && (await storage.stat(path))?.size !== index.fileSize) cachedSets.delete(index.fileName);
  return cachedSets.load(index.fileName, async () => BucketHashes.fromBytes(await readIndexFile(table, index)));
}

/** Assigns the keys of one partition to dynamic buckets, and writes the hash index files that changed. */
export class BucketAssigner {
  readonly #target: number;
  readonly #limit: number;
  #expected = 0;
  #open: DynamicBucket | undefined;

  private constructor(
    private readonly table: Table,
    private readonly partition: PartitionKey,
    private readonly buckets: DynamicBucket[],
  ) {
    this.#target = table.options.get('dynamic-bucket.target-row-num');
    const limit = table.options.get('dynamic-bucket.max-buckets');
    this.#limit = limit > 0 ? limit : 32_767;
  }

  static async load(table: Table, partition: PartitionKey, indexes: readonly IndexEntry[]): Promise<BucketAssigner> {
    const own = indexes.filter((index) => index.indexType === HASH_INDEX && index.partition === partition);
    const buckets = await mapConcurrently(
      own.sort((a, b) => a.bucket - b.bucket),
      async (stored) => ({ bucket: stored.bucket, stored, hashes: await loadHashes(table, stored), changed: false }),
    );
    return new BucketAssigner(table, partition, buckets);
  }

  /** Tells about how many hashes are still to come, so that the sets need not grow step by step. */
  expect(hashCount: number): void {
    this.#expected = hashCount;
  }

  /** Speeds up `assign` for these hashes, of which there should be a few thousand at most. */
  prefetch(hashes: Int32Array): number {
    return this.buckets.reduce((seen, bucket) => seen ^ bucket.hashes.prefetch(hashes), 0);
  }

  assign(hash: number): number {
    const { buckets } = this;
    this.#expected--;
    for (let i = 0; i < buckets.length; i++) {
      const known = buckets[i] as DynamicBucket;
      if (known.hashes.has(hash)) return known.bucket;
    }
    if (!this.#open || this.#open.hashes.size >= this.#target) this.#open = this.#bucketWithRoom(hash);
    const open = this.#open;
    if (!open.changed) {
      Object.assign(open, { hashes: open.hashes.successor(), changed: true });
      open.hashes.reserve(Math.max(0, Math.min(this.#expected + 1, this.#target - open.hashes.size)));
    }
    open.hashes.add(hash);
    return open.bucket;
  }

  #bucketWithRoom(hash: number): DynamicBucket {
    const { buckets } = this;
    const withRoom = buckets.find(({ hashes }) => hashes.size < this.#target);
    if (withRoom) return withRoom;
    if (buckets.length >= this.#limit) return buckets[fixedBucket(hash, buckets.length)] as DynamicBucket;
    const taken = new Set(buckets.map(({ bucket }) => bucket));
    let bucket = 0;
    while (taken.has(bucket)) bucket++;
    const added = { bucket, stored: undefined, hashes: new BucketHashes(), changed: false };
    buckets.push(added);
    return added;
  }

  /** Writes the index file of each bucket that took new hashes. */
  async finish(): Promise<Pick<FileChanges, 'addedIndexes' | 'removedIndexes'>> {
    const { table, partition } = this;
    const changed = this.buckets.filter((bucket) => bucket.changed);
    const write = async ({ bucket, hashes }: DynamicBucket) => {
      const content = { indexType: HASH_INDEX, rowCount: hashes.size, deletionRanges: null };
      const index = await writeIndexFile(table, { partition, bucket }, hashes.toBytes(), content);
      cachedSets.set(index.fileName, hashes);
      return index;
    };
    const removedIndexes = changed.flatMap(({ stored }) => stored ?? []);
    for (const replaced of removedIndexes) cachedSets.delete(replaced.fileName);
    return { addedIndexes: await mapConcurrently(changed, write, 4), removedIndexes };
  }
}
