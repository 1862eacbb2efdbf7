// A commit with one new key writes its bucket's whole index file again, with up to millions of hashes. To make that
// cheap, the versions of a bucket's index share their memory. If version 1 has [a, b] and version 2 adds c, both read
// one large set {a, b} and one buffer a, b, c, of which each knows its own length; only the small set {c} is new.

import { HashSet } from './hash-set.js';

/** A version's own hashes are copied for each successor, so more than this many become part of the shared set. */
const MAX_OWN_HASHES = 8192;
const HASH_BYTES = 4;

/** Big-endian hashes, as an index file holds them. The first `count` never change. */
interface HashLog {
  readonly view: DataView;
  count: number;
}

/** One version of the hashes of a dynamic bucket's keys. */
export class BucketHashes {
  #shared = new HashSet();
  #own = new HashSet();
  #log: HashLog = { view: new DataView(new ArrayBuffer(0)), count: 0 };
  size = 0;

  static fromBytes(bytes: Uint8Array): BucketHashes {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const hashes = new BucketHashes();
    hashes.reserve(Math.floor(bytes.length / HASH_BYTES));
    for (let offset = 0; offset + HASH_BYTES <= bytes.length; offset += HASH_BYTES) {
      const hash = view.getInt32(offset);
      if (!hashes.has(hash)) hashes.add(hash);
    }
    return hashes;
  }

  get byteLength(): number {
    return this.#shared.byteLength + this.#own.byteLength + this.#log.view.byteLength;
  }

  has(hash: number): boolean {
    return this.#own.has(hash) || this.#shared.has(hash);
  }

  prefetch(hashes: Int32Array): number {
    return this.#own.prefetch(hashes) ^ this.#shared.prefetch(hashes);
  }

  /** The hash must not be there yet. */
  add(hash: number): void {
    const { view, count } = this.#log;
    // Where another version has appended to the buffer, its end is no longer ours.
    if (count !== this.size || count * HASH_BYTES === view.byteLength) this.#moveLog(this.size + 1);
    this.#log.view.setInt32(this.size * HASH_BYTES, hash);
    this.#log.count = ++this.size;
    this.#own.add(hash);
  }

  /** Makes room for this many more hashes. */
  reserve(count: number): void {
    this.#own.reserve(this.#own.size + count);
    if ((this.size + count) * HASH_BYTES > this.#log.view.byteLength) this.#moveLog(this.size + count);
  }

  #moveLog(count: number): void {
    const bytes = new Uint8Array(Math.ceil(count * 1.25 + 16) * HASH_BYTES);
    bytes.set(this.toBytes());
    this.#log = { view: new DataView(bytes.buffer), count: this.size };
  }

  /** A version with the same hashes, to which more can be added without changing this one. */
  successor(): BucketHashes {
    if (this.#own.size > MAX_OWN_HASHES) this.#shareOwn();
    const next = new BucketHashes();
    [next.#shared, next.#own, next.#log, next.size] = [this.#shared, this.#own.copy(), this.#log, this.size];
    return next;
  }

  #shareOwn(): void {
    const all = this.#shared.size === 0 ? this.#own : this.#shared.copy();
    all.reserve(this.size);
    for (let i = all.size; i < this.size; i++) all.add(this.#log.view.getInt32(i * HASH_BYTES));
    [this.#shared, this.#own] = [all, new HashSet()];
  }

  /** The content of the index file. It is not a copy, and must not be changed. */
  toBytes(): Uint8Array {
    return new Uint8Array(this.#log.view.buffer, 0, this.size * HASH_BYTES);
  }
}
