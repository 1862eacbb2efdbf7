const TOP_BIT = 1 << 31;

/** The least and the greatest of signed integers, which let DuckDB skip row groups. */
export class IntegerBounds {
  /** Each is a low and a high word. */
  readonly #least = Int32Array.of(-1, 0x7fff_ffff);
  readonly #greatest = Int32Array.of(0, -0x8000_0000);
  #isEmpty = true;

  constructor(private readonly wordsPerValue: 1 | 2) {}

  /** Takes little-endian values, aligned to four bytes. */
  add(plain: Uint8Array): void {
    const words = new Int32Array(plain.buffer, plain.byteOffset, plain.length / 4);
    const [step, least, greatest] = [this.wordsPerValue, this.#least, this.#greatest];
    this.#isEmpty &&= words.length === 0;
    // With its top bit flipped, a low word compares as a signed number.
    let leastLow = (least[0] as number) ^ TOP_BIT;
    let leastHigh = least[1] as number;
    let greatestLow = (greatest[0] as number) ^ TOP_BIT;
    let greatestHigh = greatest[1] as number;
    for (let i = 0; i < words.length; i += step) {
      const low = (words[i] as number) ^ TOP_BIT;
      const high = step === 2 ? (words[i + 1] as number) : (words[i] as number) >> 31;
      if (high < leastHigh || (high === leastHigh && low < leastLow)) {
        leastLow = low;
        leastHigh = high;
      }
      if (high > greatestHigh || (high === greatestHigh && low > greatestLow)) {
        greatestLow = low;
        greatestHigh = high;
      }
    }
    least.set([leastLow ^ TOP_BIT, leastHigh]);
    greatest.set([greatestLow ^ TOP_BIT, greatestHigh]);
  }

  /** In the form of the values; undefined if there were none. */
  get plain(): { least: Uint8Array; greatest: Uint8Array } | undefined {
    const bytes = (words: Int32Array) => new Uint8Array(words.buffer, 0, 4 * this.wordsPerValue);
    return this.#isEmpty ? undefined : { least: bytes(this.#least), greatest: bytes(this.#greatest) };
  }
}
