import {
  BoundedCache,
  entryId,
  mergeRulesOf,
  type PlannedFile,
  required,
  sumOf,
  type Table,
  takesFastPath,
} from '@lochan/core/internal';
import { positionsByFile } from '../connection/row-positions.js';
import type { Workspace } from '../connection/workspace.js';
import { supersededRowsSql } from './merge-on-read.js';
import { type MaskedFile, markRows } from './row-mask.js';

// Bitmaps of replaced rows. Under deduplicate a merge only drops rows, and the same files always drop the same ones.
// If an old file has keys 1, 2, 3 and a newer one has key 2, their bitmaps are 010 and 0: a plain scan that skips the
// set bits gives the merged rows, with no join. Building the bitmaps costs more than one merge, so it waits for the
// second read of the same files. They are cached by file names, so a commit never makes them stale.

type Section = readonly PlannedFile[];

/** Smaller tables merge faster than a mask is looked up. */
const LEAST_ROWS = 100_000;

function keyOf(table: Table, section: Section): string {
  const { sequenceFields, descending } = mergeRulesOf(table.schema, table.options);
  const files = section.map((planned) => [entryId(planned), planned.deletions?.index.fileName]);
  return JSON.stringify([table.paths.root, sequenceFields.map(({ id, type }) => [id, type]), descending, files]);
}

/** Caches, for each section of overlapping files, the bitmaps of rows that a later row of their key replaced. */
export class SupersededRows {
  readonly #seen = new BoundedCache<true>(10_000);
  readonly #masks = new BoundedCache<readonly Uint8Array[]>(64 << 20, (masks) =>
    sumOf(masks, (mask) => mask.length + 200),
  );

  constructor(private readonly withWorkspace: <T>(action: (workspace: Workspace) => Promise<T>) => Promise<T>) {}

  /** Splits sections into files that can be read through their masks, and sections that still need a merge. */
  async resolve(
    table: Table,
    sections: readonly Section[],
  ): Promise<{ masked: MaskedFile[]; unresolved: readonly Section[] }> {
    const { engine, ignoreDelete } = mergeRulesOf(table.schema, table.options);
    const picksRows = engine === 'deduplicate' && !ignoreDelete && !table.shape.needsLookup;
    const isLarge = sumOf(sections.flat(), ({ file }) => file.rowCount) >= LEAST_ROWS;
    if (!picksRows || !takesFastPath('superseded-bitmaps', isLarge)) return { masked: [], unresolved: sections };
    const keyed = sections.map((section) => ({ section, key: keyOf(table, section) }));
    const wanted = keyed.filter(({ key }) => this.#seen.get(key) && !this.#masks.get(key));
    if (wanted.length > 0) await this.#build(table, wanted);
    const masked: MaskedFile[] = [];
    const unresolved: Section[] = [];
    for (const { section, key } of keyed) {
      this.#seen.set(key, true);
      const masks = this.#masks.get(key);
      if (masks)
        masked.push(...section.map((planned, i) => ({ ...planned, superseded: { key, mask: required(masks[i]) } })));
      else unresolved.push(section);
    }
    return { masked, unresolved };
  }

  async #build(table: Table, wanted: readonly { section: Section; key: string }[]): Promise<void> {
    const sections = wanted.map(({ section }) => section);
    const numbers = new Map(sections.flat().map((planned, number) => [planned, number]));
    const positions = await this.withWorkspace(async (workspace) =>
      positionsByFile(workspace, await supersededRowsSql(table, sections, (planned) => required(numbers.get(planned)))),
    );
    for (const { section, key } of wanted) {
      const maskOf = (planned: PlannedFile) =>
        markRows(
          new Uint8Array(Math.ceil(planned.file.rowCount / 8)),
          positions.get(String(numbers.get(planned))) ?? [],
        );
      this.#masks.set(key, section.map(maskOf));
    }
  }
}
