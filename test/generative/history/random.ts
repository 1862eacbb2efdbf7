import { createHash } from 'node:crypto';

/**
 * Random choices that depend only on a path of labels, such as "17/step 3/row 0". A fork does not depend on what its
 * parent has drawn, so leaving one part of a history out changes the other parts as little as possible.
 */
export class Random {
  #draws = 0;

  constructor(private readonly path: string) {}

  fork(label: string | number): Random {
    return new Random(`${this.path}/${label}`);
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    return (
      createHash('md5')
        .update(`${this.path}#${this.#draws++}`)
        .digest()
        .readUInt32LE() /
      2 ** 32
    );
  }

  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  /** A key of `weights`, each as often as its weight says. */
  weighted<K extends string>(weights: Readonly<Record<K, number>>): K {
    return this.pick((Object.keys(weights) as K[]).flatMap((key) => Array<K>(weights[key]).fill(key)));
  }

  /** Like `pick`, but the choice stays the same when other items are left out. Undefined if there is none. */
  pickById<T extends { id: number }>(items: readonly T[]): T | undefined {
    const draw = this.fork(this.#draws++);
    const ranked = items.map((item) => ({ item, rank: draw.fork(item.id).fraction() }));
    return ranked.sort((a, b) => a.rank - b.rank)[0]?.item;
  }
}

/** The optional parts of one seed's history, by label. Shrinking runs the seed again with more of them left out. */
export class Parts {
  /** The labels that were asked for and kept, in order. */
  readonly kept = new Set<string>();

  constructor(readonly omitted: ReadonlySet<string> = new Set()) {}

  keeps(label: string): boolean {
    if (!this.omitted.has(label)) this.kept.add(label);
    return !this.omitted.has(label);
  }
}
