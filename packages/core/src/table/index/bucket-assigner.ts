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
import { HashSet } from './hash-set.js';
import { readIndexFile, writeIndexFile } from './index-file.js';

const cachedSets = new BoundedCache<HashSet>(256 << 20, (set) => set.byteLength + 200);

interface BucketHashes {
  readonly bucket: number;
  readonly stored: IndexEntry | undefined;
  /** Shared with the cache until `changed`. */
  hashes: HashSet;
  changed: boolean;
}

/** Assigns the keys of one partition to dynamic buckets, and writes the hash index files that changed. */
export class BucketAssigner {
  readonly #target: number;
  readonly #limit: number;
  #open: BucketHashes | undefined;

  private constructor(
    private readonly table: Table,
    private readonly partition: PartitionKey,
    private readonly buckets: BucketHashes[],
  ) {
    this.#target = table.options.get('dynamic-bucket.target-row-num');
    const limit = table.options.get('dynamic-bucket.max-buckets');
    this.#limit = limit > 0 ? limit : 32_767;
  }

  static async load(table: Table, partition: PartitionKey, indexes: readonly IndexEntry[]): Promise<BucketAssigner> {
    const own = indexes.filter((index) => index.indexType === HASH_INDEX && index.partition === partition);
    const buckets = await mapConcurrently(
      own.sort((a, b) => a.bucket - b.bucket),
      async (stored) => {
        const hashes = await cachedSets.load(table.paths.indexFile(stored), async () =>
          HashSet.fromBytes(await readIndexFile(table, stored)),
        );
        return { bucket: stored.bucket, stored, hashes, changed: false };
      },
    );
    return new BucketAssigner(table, partition, buckets);
  }

  /** Whether this many more keys, known or new, would all go to bucket 0. */
  fitsInFirstBucket(keyCount: number): boolean {
    const [first, second] = this.buckets;
    return !second && (first?.bucket ?? 0) === 0 && (first?.hashes.size ?? 0) + keyCount <= this.#target;
  }

  assign(hash: number): number {
    const { buckets } = this;
    for (let i = 0; i < buckets.length; i++) {
      const known = buckets[i] as BucketHashes;
      if (known.hashes.has(hash)) return known.bucket;
    }
    if (!this.#open || this.#open.hashes.size >= this.#target) this.#open = this.#bucketWithRoom(hash);
    const open = this.#open;
    if (!open.changed) Object.assign(open, { hashes: open.hashes.copy(), changed: true });
    open.hashes.add(hash);
    return open.bucket;
  }

  #bucketWithRoom(hash: number): BucketHashes {
    const { buckets } = this;
    const withRoom = buckets.find(({ hashes }) => hashes.size < this.#target);
    if (withRoom) return withRoom;
    if (buckets.length >= this.#limit) return buckets[fixedBucket(hash, buckets.length)] as BucketHashes;
    const taken = new Set(buckets.map(({ bucket }) => bucket));
    let bucket = 0;
    while (taken.has(bucket)) bucket++;
    const added = { bucket, stored: undefined, hashes: new HashSet(), changed: true };
    buckets.push(added);
    return added;
  }

  /** Writes the index file of each bucket that took new hashes. */
  async finish(): Promise<Pick<FileChanges, 'addedIndexes' | 'removedIndexes'>> {
    const { table, partition } = this;
    const changed = this.buckets.filter((bucket) => bucket.changed);
    const write = async ({ bucket, hashes }: BucketHashes) => {
      const content = { indexType: HASH_INDEX, rowCount: hashes.size, deletionRanges: null };
      const index = await writeIndexFile(table, { partition, bucket }, hashes.toBytes(), content);
      cachedSets.set(table.paths.indexFile(index), hashes);
      return index;
    };
    const removedIndexes = changed.flatMap(({ stored }) => stored ?? []);
    for (const replaced of removedIndexes) cachedSets.delete(table.paths.indexFile(replaced));
    return { addedIndexes: await mapConcurrently(changed, write, 4), removedIndexes };
  }
}
