import { BoundedCache, sumOf } from '@lochan/core/internal';
import { readChecked, writeChecked } from '../files/checked-cache.js';
import type { Bitmap } from './bitmap.js';

/** The bitmaps of some files that were compared with each other, by each file's id. An empty one marks no row. */
export type FileBitmaps = ReadonlyMap<string, Bitmap>;

/** Raise it when the same files would now get other bitmaps, or these are stored otherwise. */
const VERSION = 1;
const EXTENSION = '.bitmaps';
/** Branches and older snapshots share a section's largest file, and each has other files beside it. */
const VERSIONS_KEPT = 4;
const LENGTH_BYTES = 4;

type Index = [anchor: string, files: [id: string, byteCount: number][]][];

function weightOf(bitmaps: FileBitmaps): number {
  return sumOf([...bitmaps.values()], ({ length }) => length + 200);
}

/** The length of the index, the index as JSON, and then the bitmaps in its order. */
function encode(sections: ReadonlyMap<string, FileBitmaps>): Buffer {
  const index: Index = [...sections].map(([anchor, own]) => [anchor, [...own].map(([id, { length }]) => [id, length])]);
  const json = Buffer.from(JSON.stringify(index));
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32LE(json.length);
  return Buffer.concat([length, json, ...[...sections.values()].flatMap((own) => [...own.values()])]);
}

function decode(bytes: Buffer): [anchor: string, FileBitmaps][] {
  let end = LENGTH_BYTES + bytes.readUInt32LE();
  const index: Index = JSON.parse(bytes.toString('utf8', LENGTH_BYTES, end));
  const take = (byteCount: number) => {
    end += byteCount;
    return new Uint8Array(bytes.subarray(end - byteCount, end));
  };
  return index.map(([anchor, files]) => [anchor, new Map(files.map(([id, byteCount]) => [id, take(byteCount)]))]);
}

/**
 * Keeps the bitmaps of sections in memory and in the local cache. A section is found by its anchor, the id of its largest
 * file, which later writes leave in place. `scope` names the table and the meaning of the bitmaps.
 */
export class BitmapStore {
  readonly #versions = new BoundedCache<readonly FileBitmaps[]>(256 << 20, (versions) => sumOf(versions, weightOf));

  /** What is in memory for the anchor, most recent first. */
  get(scope: string, anchor: string): readonly FileBitmaps[] {
    return this.#versions.get(`${anchor}\n${scope}`) ?? [];
  }

  add(scope: string, anchor: string, bitmaps: FileBitmaps): void {
    this.#versions.set(`${anchor}\n${scope}`, [bitmaps, ...this.get(scope, anchor)].slice(0, VERSIONS_KEPT));
  }

  /** Brings into memory what `save` last stored for exactly these anchors. */
  async load(scope: string, anchors: readonly string[]): Promise<void> {
    const bytes = await readChecked(keyOf(scope, anchors), EXTENSION);
    for (const [anchor, bitmaps] of bytes ? decode(bytes) : []) this.add(scope, anchor, bitmaps);
  }

  /** Stores the bitmaps of these sections, by their anchors, as one file. */
  save(scope: string, sections: ReadonlyMap<string, FileBitmaps>): Promise<void> {
    return writeChecked(keyOf(scope, [...sections.keys()]), EXTENSION, encode(sections));
  }
}

function keyOf(scope: string, anchors: readonly string[]): string {
  return [VERSION, scope, ...anchors.toSorted()].join('\n');
}
