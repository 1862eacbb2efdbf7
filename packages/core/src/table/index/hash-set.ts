/** A set of 32-bit hashes in one typed array. They are already well mixed, so their low bits pick the slot. */
export class HashSet {
  #slots = new Int32Array(16);
  /** An empty slot is 0, so the hash 0 is kept apart. */
  #hasZero = false;
  size = 0;

  get byteLength(): number {
    return this.#slots.byteLength;
  }

  #slotOf(hash: number): number {
    const slots = this.#slots;
    const mask = slots.length - 1;
    let slot = hash & mask;
    while (slots[slot] !== 0 && slots[slot] !== hash) slot = (slot + 1) & mask;
    return slot;
  }

  has(hash: number): boolean {
    return hash === 0 ? this.#hasZero : this.#slots[this.#slotOf(hash)] === hash;
  }

  /**
   * Brings the slots of these hashes into the processor's cache. Loads that no branch depends on wait for memory side
   * by side, where lookups wait one by one. The result only keeps the compiler from dropping them.
   */
  prefetch(hashes: Int32Array): number {
    const slots = this.#slots;
    const mask = slots.length - 1;
    let seen = 0;
    for (let i = 0; i < hashes.length; i++) seen ^= slots[(hashes[i] as number) & mask] as number;
    return seen;
  }

  /** The hash must not be in the set. */
  add(hash: number): void {
    this.size++;
    if (hash === 0) {
      this.#hasZero = true;
      return;
    }
    if (this.size * 1.5 > this.#slots.length) this.reserve(this.size);
    this.#slots[this.#slotOf(hash)] = hash;
  }

  /** Makes room for this many hashes in all. */
  reserve(count: number): void {
    const old = this.#slots;
    if (count * 1.5 <= old.length) return;
    this.#slots = new Int32Array(2 ** Math.ceil(Math.log2(count * 1.5)));
    for (let i = 0; i < old.length; i++) {
      const kept = old[i] as number;
      if (kept !== 0) this.#slots[this.#slotOf(kept)] = kept;
    }
  }

  copy(): HashSet {
    const copy = new HashSet();
    copy.#slots = this.#slots.slice();
    copy.#hasZero = this.#hasZero;
    copy.size = this.size;
    return copy;
  }
}
