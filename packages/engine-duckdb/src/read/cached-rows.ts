// A small part of a table can cost most of a read: the rows that must be folded, or hundreds of tiny files. When the same
// files are read again and again, that part is kept in the local cache as one Parquet file.
import { rm } from 'node:fs/promises';
import {
  BoundedCache,
  containsType,
  hasCode,
  isFineTimestamp,
  isFloating,
  KeyedMutex,
  plannedFiles,
  type ScanPlan,
  type Table,
  takesFastPath,
  typeText,
} from '@lochan/core/internal';
import { checkedFile, keepCheckedFile } from '../files/checked-cache.js';
import { hashOfText, scratchPath } from '../files/local-cache.js';
import { quoteReadPath, quoteText } from '../sql-text/quote.js';
import { projectionOf } from './project-columns.js';
import { fileIdOf } from './superseded-rows.js';

/** Raise it when the same files would now give other rows. */
const VERSION = 1;
/** The copy has all columns, and a query reads about this many. So a wide table waits for more reads. */
const COLUMNS_PER_READ = 4;

export interface CachedPart {
  /** Tells this part from other parts of the same plan. */
  readonly name: string;
  /** Whether the part is costly to read, and small enough to keep. */
  readonly pays: boolean;
  /** The query for its rows, in the engine's columns. */
  sql(): Promise<string>;
  /** Runs a statement on a connection of the engine's. */
  run(statement: string): Promise<void>;
}

/** Not where DuckDB's Parquet would round a value, or a changed type is cast by the session's time zone. */
function canCopy(plan: ScanPlan): boolean {
  const { fields } = plan.table.schema;
  if (fields.some(({ type }) => containsType(type, isFineTimestamp))) return false;
  const types = new Map(fields.map(({ id, type }) => [id, typeText(type)]));
  return [...new Set(plannedFiles(plan).map(({ schema }) => schema))].every((schema) =>
    schema.fields.every(({ id, type }) => !types.has(id) || types.get(id) === typeText(type)),
  );
}

function keyOf(plan: ScanPlan): string {
  const { paths, schema, options } = plan.table;
  // The time zone decides what ORC's legacy timestamps mean.
  const zone = [process.env.TZ, new Date(0).getTimezoneOffset()];
  const meaning = JSON.stringify([VERSION, paths.root, schema.fields, options.raw, zone]);
  const files = plannedFiles(plan).map((planned) => fileIdOf(planned) + projectionOf(planned));
  return hashOfText(`${meaning}\n${files.join('\n')}`);
}

/** Counts the reads of each set of files, and keeps copies for those that repeat. */
export class CachedRows {
  readonly #reads = new BoundedCache<number>(10_000);
  readonly #copying = new KeyedMutex();

  /** Counts a read of the plan's files that had no use for a copy yet. */
  noteRead(plan: ScanPlan): void {
    this.#count(keyOf(plan));
  }

  #count(files: string): number {
    return this.#reads.set(files, (this.#reads.get(files) ?? 0) + 1);
  }

  /** SQL for the part's rows: a scan of their copy if there is or should be one, and otherwise the part's own. */
  async sqlOf(plan: ScanPlan, part: CachedPart): Promise<string> {
    if (!takesFastPath('cached-rows', part.pays) || !canCopy(plan)) return part.sql();
    const files = keyOf(plan);
    const key = `${files}\n${part.name}`;
    const isDue = this.#count(files) >= Math.max(2, plan.table.schema.fields.length / COLUMNS_PER_READ);
    const copyOnce = () =>
      this.#copying
        .run(key, () => copy(key, part, plan.table))
        .catch((error) => {
          if (hasCode(error, 'cancelled')) throw error;
          // The cache may be full, or the fault in a column that this query does not read. If not, the query reports it.
          this.#reads.set(files, Number.NEGATIVE_INFINITY);
          return undefined;
        });
    const path = (await checkedFile(key)) ?? (takesFastPath('cached-rows', isDue) ? await copyOnce() : undefined);
    return path === undefined ? part.sql() : `FROM read_parquet(${quoteReadPath(path)}, hive_partitioning = false)`;
  }
}

async function copy(key: string, part: CachedPart, { schema }: Table): Promise<string> {
  // The read that had the lock before may have made it.
  const made = await checkedFile(key);
  if (made !== undefined) return made;
  // A dictionary would take -0.0 and 0.0 for one value.
  const plain = schema.fields.some(({ type }) => containsType(type, isFloating)) ? ', DICTIONARY_SIZE_LIMIT 0' : '';
  const scratch = scratchPath('parquet');
  try {
    await part.run(`COPY (${await part.sql()}) TO ${quoteText(scratch)} (FORMAT parquet, USE_TMP_FILE false${plain})`);
    return await keepCheckedFile(key, scratch);
  } finally {
    await rm(scratch, { force: true });
  }
}
