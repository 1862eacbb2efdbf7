// Bitmaps that spare reads the search for repeated keys. Say an old file has keys 1, 2, 3 and a newer one has 2 and 4.
// Where the merge engine keeps one row of a key, they mark the `replaced` rows, 010 and 00: a scan that skips those gives
// the merged table. Where it folds rows, they mark the `shared` rows, 010 and 10: only those go through the merge.
// A mark stays true when further files come, so a later read compares just the new files with the others. Bitmaps are
// kept under the names of files, so no commit makes them stale.
import {
  groupBy,
  KeyedMutex,
  mergeRulesOf,
  type PlannedFile,
  required,
  sumOf,
  type Table,
  takesFastPath,
} from '@lochan/core/internal';
import { forEachPosition } from '../connection/row-positions.js';
import type { WithWorkspace } from '../connection/workspace.js';
import { type Bitmap, bitmapBytes, markRows } from './bitmap.js';
import { BitmapStore, type FileBitmaps } from './bitmap-store.js';
import { type Marks, markedRowsSql } from './marked-rows.js';
import { type Split, splitSection } from './merge-on-read.js';

type Section = readonly PlannedFile[];

/** A section this large has a cache file of its own. The smaller ones of a read share one. */
const OWN_FILE_ROWS = 100_000;
const NO_MARKS: Bitmap = new Uint8Array(0);
/** Stored for a section at its first read, so that the next read knows of it. */
const NOTED: FileBitmaps = new Map();

export interface BitmapRequest {
  readonly marks: Marks;
  /** When to build the bitmaps that memory lacks. Building them and scanning takes longer than one merge. */
  readonly builds: 'never' | 'at-second-read' | 'now';
  readonly withWorkspace: WithWorkspace;
}

interface Wanted {
  readonly section: Section;
  readonly ids: readonly string[];
  readonly anchor: string;
  /** The bitmaps known so far, which cover some or all of the section's files. */
  known?: FileBitmaps;
}

const rowsIn = (files: Section) => sumOf(files, ({ file }) => file.rowCount);
const isComplete = ({ known, ids }: Wanted) => known?.size === ids.length;

/** Names a file with all that decides which of its rows count. Its level breaks ties between a key's rows. */
export function fileIdOf({ file, deletions }: PlannedFile): string {
  return `${file.fileName}/${file.level}/${deletions?.index.fileName ?? ''}`;
}

function wantedOf(section: Section): Wanted {
  const largest = section.reduce((best, other) => (other.file.rowCount > best.file.rowCount ? other : best));
  return { section, ids: section.map(fileIdOf), anchor: fileIdOf(largest) };
}

function scopeOf(table: Table, marks: Marks): string {
  const { engine, sequenceFields, descending } = mergeRulesOf(table.schema, table.options);
  const fields = [table.shape.keyFields, sequenceFields].map((some) => some.map(({ id, type }) => [id, type]));
  return JSON.stringify([table.paths.root, marks, engine, descending, fields]);
}

/** The files that need no comparing with each other as the bulk: those with bitmaps, or else those that share no key. */
function splitOf(table: Table, { section, ids, known }: Wanted): Split {
  const bulk = section.filter((_, i) => known?.has(required(ids[i])));
  const rest = section.filter((_, i) => !known?.has(required(ids[i])));
  return rowsIn(bulk) > rowsIn(rest) ? { bulk, rest } : splitSection(table, section);
}

/** Gives the bitmaps of sections of overlapping files, and builds each only once. */
export class SupersededRows {
  readonly #store = new BitmapStore();
  readonly #building = new KeyedMutex();

  /** For each section, its files' bitmaps in order, or undefined if it has none yet. An empty bitmap marks no row. */
  async bitmapsOf(
    table: Table,
    sections: readonly Section[],
    request: BitmapRequest,
  ): Promise<(Bitmap[] | undefined)[]> {
    const scope = scopeOf(table, request.marks);
    const wanted = sections.map(wantedOf);
    this.#recall(scope, wanted);
    if (request.builds !== 'never' && !wanted.every(isComplete))
      await this.#building.run(scope, () => this.#complete(table, scope, wanted, request));
    return wanted.map((one) => (isComplete(one) ? one.ids.map((id) => required(one.known?.get(id))) : undefined));
  }

  /** Gives each section the bitmaps in memory that cover most of its files, and no other file. */
  #recall(scope: string, wanted: readonly Wanted[]): void {
    for (const one of wanted) {
      if (isComplete(one)) continue;
      for (const version of this.#store.get(scope, one.anchor)) {
        const covered = sumOf(one.ids, (id) => Number(version.has(id)));
        if (covered === version.size && covered > (one.known?.size ?? 0)) one.known = version;
      }
    }
  }

  async #complete(table: Table, scope: string, wanted: readonly Wanted[], request: BitmapRequest): Promise<void> {
    // The read that had the lock before may have built them.
    this.#recall(scope, wanted);
    const byFile = groupBy(wanted, ({ section, anchor }) => (rowsIn(section) >= OWN_FILE_ROWS ? anchor : ''));
    const cacheFiles = [...byFile.values()];
    const anchorsOf = (group: readonly Wanted[]) => group.map(({ anchor }) => anchor);
    const unknown = cacheFiles.filter((group) => group.some(({ known }) => !known));
    await Promise.all(unknown.map((group) => this.#store.load(scope, anchorsOf(group))));
    this.#recall(scope, wanted);
    const changing = cacheFiles.filter((group) => !group.every(isComplete));
    const missing = wanted.filter((one) => !isComplete(one));
    if (missing.length === 0) return;
    const wasRead = missing.some(({ anchor }) => this.#store.get(scope, anchor).length > 0);
    if (takesFastPath('superseded-bitmaps', wasRead || request.builds === 'now'))
      await this.#extend(table, missing, request);
    for (const { anchor, known = NOTED } of missing) this.#store.add(scope, anchor, known);
    const bitmapsIn = (group: readonly Wanted[]) => new Map(group.map(({ anchor, known = NOTED }) => [anchor, known]));
    await Promise.all(changing.map((group) => this.#store.save(scope, bitmapsIn(group))));
  }

  /** Adds to the known bitmaps the marks that the other files cause, in one query. */
  async #extend(table: Table, missing: readonly Wanted[], { marks, withWorkspace }: BitmapRequest): Promise<void> {
    const files = missing.flatMap(({ section, known }) => section.map((planned) => ({ planned, known })));
    const numbers = new Map(files.map(({ planned }, number) => [planned, number]));
    const changed: Bitmap[] = [];
    const mark = (number: number, positions: Uint32Array) => {
      const { planned, known } = required(files[number]);
      if (!changed[number]) {
        changed[number] = new Uint8Array(bitmapBytes(planned.file.rowCount));
        changed[number].set(known?.get(fileIdOf(planned)) ?? NO_MARKS);
      }
      markRows(changed[number], positions);
    };
    const splits = missing.map((one) => splitOf(table, one));
    const sql = await markedRowsSql(table, splits, marks, (planned) => required(numbers.get(planned)));
    await withWorkspace((workspace) => forEachPosition(workspace, sql, mark));
    for (const one of missing) {
      const bitmapOf = (planned: PlannedFile) =>
        changed[required(numbers.get(planned))] ?? one.known?.get(fileIdOf(planned)) ?? NO_MARKS;
      one.known = new Map(one.section.map((planned) => [fileIdOf(planned), bitmapOf(planned)]));
    }
  }
}
