import { BoundedCache, containsType, type Field, isTimestamp, KEY_PREFIX, LochanError } from '@lochan/core/internal';
import { adaptParquet, writeAdaptedCopy } from './adapt-parquet.js';
import { convertedFile } from './converted-file.js';
import { contentKey, type DataFileRef, download, formatOf, isPaimonNamed } from './data-file-ref.js';
import { USUAL_LAYOUT } from './exact-column.js';
import { cachedFile } from './local-cache.js';

export type { DataFileRef };

export interface OpenedFile {
  /** A Parquet file with the same rows in the same order. */
  readonly localPath: string;
  /** Files of equal layout and fields may share one `read_parquet`. */
  readonly layout: string;
}

/** Raise it when the same file and fields would now be cached as other bytes. */
const CACHE_VERSION = 2;
const CODEC_OPTIONS = [
  'file.compression',
  'file.compression.per.level',
  'parquet.compression',
  'changelog-file.compression',
];

const adaptations = new BoundedCache<{ layout: string; needsCopy: boolean }>(32 << 20, () => 1024);

/** By path, the local files that need no adapting, each with the fields for which that was found. */
const ordinaryFiles = new BoundedCache<string>(100_000);
/** What `openDataFile` derives from a list of fields, once for all the files that share it. */
const summaries = new WeakMap<readonly Field[], { readonly text: string; readonly isUnusual: boolean }>();

/** DuckDB would give the first of two such columns for both. */
function checkNames(file: DataFileRef): void {
  const folded = file.fields.map((field) => field.name.replace(/[A-Z]/g, (letter) => letter.toLowerCase()));
  if (new Set(folded).size === folded.length) return;
  const twin = file.fields.find((_, index) => folded.indexOf(folded[index] ?? '') !== index);
  const message = `${file.path} has two columns named "${twin?.name}" but for their case, which DuckDB cannot tell apart. Copy the table under other column names with Flink or Spark.`;
  throw new LochanError('not_supported', message);
}

/** Refuses fields that cannot be read. */
function summaryOf(file: DataFileRef) {
  const { fields } = file;
  const known = summaries.get(fields);
  if (known) return known;
  checkNames(file);
  const isUnusual = fields.some(
    (field) =>
      containsType(field.type, (type) => isTimestamp(type) || type.kind === 'TIME') ||
      field.name.toUpperCase().startsWith(KEY_PREFIX),
  );
  const summary = { text: JSON.stringify(fields), isUnusual };
  summaries.set(fields, summary);
  return summary;
}

/** The options of a file's schema name its codec, unless the file was migrated. */
function mayUseLz4({ path, tableOptions }: DataFileRef): boolean {
  return !isPaimonNamed(path) || CODEC_OPTIONS.some((name) => tableOptions[name]?.toLowerCase().includes('lz4'));
}

function copyKey(content: string, file: DataFileRef): string {
  return [CACHE_VERSION, content, summaryOf(file).text].join('\n');
}

async function openParquet(file: DataFileRef): Promise<OpenedFile> {
  const inPlace = file.storage.localPath(file.path);
  const isPlain = inPlace !== undefined && !mayUseLz4(file);
  if (isPlain && (!summaryOf(file).isUnusual || ordinaryFiles.get(inPlace) === summaryOf(file).text))
    return { localPath: inPlace, layout: USUAL_LAYOUT };

  const content = await contentKey(file);
  const original = async () => inPlace ?? cachedFile(content, 'parquet', (target) => download(file, target));
  const key = copyKey(content, file);
  const { layout, needsCopy } = await adaptations.load(key, async () => adaptParquet(await original(), file, !isPlain));
  if (isPlain && !needsCopy && layout === USUAL_LAYOUT) ordinaryFiles.set(inPlace, summaryOf(file).text);
  if (!needsCopy) return { localPath: await original(), layout };
  const localPath = await cachedFile(key, 'parquet', async (target) =>
    writeAdaptedCopy(await original(), file, target),
  );
  return { localPath, layout };
}

async function openConverted(file: DataFileRef): Promise<OpenedFile> {
  const format = formatOf(file.path);
  // A format's options can change what its bytes mean, and so can the time zone under ORC's legacy timestamps.
  const options = Object.entries(file.tableOptions).filter(([name]) => name.startsWith(`${format}.`));
  const content = await contentKey(file);
  const key = [copyKey(content, file), options, process.env.TZ, new Date(0).getTimezoneOffset()].join('\n');
  return { localPath: await convertedFile(file, content, key), layout: USUAL_LAYOUT };
}

/**
 * Makes a data file readable by DuckDB; `exactColumn` then gives its columns their exact types. The path may lie in
 * the local cache, so it serves one statement. Any number of calls may be under way.
 */
export async function openDataFile(file: DataFileRef): Promise<OpenedFile> {
  summaryOf(file);
  return formatOf(file.path) === 'parquet' ? openParquet(file) : openConverted(file);
}
