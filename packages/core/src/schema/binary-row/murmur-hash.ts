/** Murmur3 x86_32 with Paimon's seed, over the first `count` words. */
export function murmurHash(words: Int32Array, count: number): number {
  let hash = 42;
  for (let i = 0; i < count; i++) {
    const scaled = Math.imul(words[i] as number, 0xcc9e2d51);
    hash ^= Math.imul((scaled << 15) | (scaled >>> 17), 0x1b873593);
    hash = (Math.imul((hash << 13) | (hash >>> 19), 5) + 0xe6546b64) | 0;
  }
  hash ^= count * 4;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** The bucket of a row with this hash, in a table with a fixed number of buckets. */
export function fixedBucket(hash: number, bucketCount: number): number {
  // Java takes the absolute value of the remainder, which differs from a floored modulus for negative hashes.
  return Math.abs(hash % bucketCount);
}
