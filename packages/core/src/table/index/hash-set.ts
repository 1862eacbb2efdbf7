/** A set of 32-bit hashes in one typed array. They are already well mixed, so their low bits pick the slot. */
export class HashSet {
  #slots: Int32Array;
  /** An empty slot is 0, so the hash 0 is kept apart. */
  #hasZero = false;
  size = 0;

  constructor(expected = 0) {
    this.#slots = new Int32Array(2 ** Math.ceil(Math.log2(Math.max(16, expected * 1.5))));
  }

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

  /** The hash must not be in the set. */
  add(hash: number): void {
    this.size++;
    if (hash === 0) {
      this.#hasZero = true;
      return;
    }
    if (this.size * 1.5 > this.#slots.length) {
      const old = this.#slots;
      this.#slots = new Int32Array(old.length * 2);
      for (const kept of old) if (kept !== 0) this.#slots[this.#slotOf(kept)] = kept;
    }
    this.#slots[this.#slotOf(hash)] = hash;
  }

  copy(): HashSet {
    const copy = new HashSet();
    copy.#slots = this.#slots.slice();
    copy.#hasZero = this.#hasZero;
    copy.size = this.size;
    return copy;
  }

  /** Big-endian, as a hash index file holds them. */
  toBytes(): Buffer {
    const hashes = new Int32Array(this.size + 1);
    const slots = this.#slots;
    for (let slot = 0, count = 0; slot < slots.length; slot++) {
      const hash = slots[slot] as number;
      hashes[count] = hash;
      count += Number(hash !== 0);
    }
    return Buffer.from(hashes.buffer, 0, this.size * 4).swap32();
  }

  static fromBytes(bytes: Buffer): HashSet {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const set = new HashSet(bytes.length / 4);
    for (let offset = 0; offset + 4 <= bytes.length; offset += 4) {
      const hash = view.getInt32(offset);
      if (!set.has(hash)) set.add(hash);
    }
    return set;
  }
}
