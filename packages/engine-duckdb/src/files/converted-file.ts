// DuckDB reads an ORC or Avro file through a Parquet copy in the local cache, which may hold only the columns that a query
// reads. A later query uses any copy that has its columns. Once the partial copies of a file would together cost more
// than a whole one, the whole one is made, so no order of queries costs more than about twice that.
import { rm } from 'node:fs/promises';
import { BoundedCache, type Field, isScalar, isText } from '@lochan/core/internal';
import { convertToParquet } from './convert-to-parquet.js';
import { type DataFileRef, download, formatOf } from './data-file-ref.js';
import { cachedFile, cachePathOf, markUsed } from './local-cache.js';

/** The share of a whole copy's cost that any copy has. Avro's rows are decompressed and walked whatever is kept. */
const BASE_COSTS: Readonly<Record<string, number>> = { orc: 0.05, avro: 0.3 };
/** Beyond this cost, a partial copy saves too little. */
const MAX_PARTIAL_COST = 0.85;

/** By the key of a file's whole copy, the field ids of each partial copy that this process has used. */
const partialCopies = new BoundedCache<readonly (readonly number[])[]>(100_000);

const isCached = (key: string, extension = 'parquet') => markUsed(cachePathOf(key, extension));
const partialKey = (key: string, ids: readonly number[]) => `${key}\ncolumns ${ids}`;

/** A Parquet file must have a column, even to be counted. */
function wantedIds(fields: readonly Field[], wanted: ReadonlySet<number>): number[] {
  const some = fields.filter(({ id }) => wanted.has(id));
  const narrow = fields.find(({ type }) => isScalar(type) && !isText(type)) ?? fields[0];
  return (some.length === 0 && narrow ? [narrow] : some).map(({ id }) => id);
}

/** The field ids of the partial copy to use or make; undefined for the whole copy. */
function chooseCopy(file: DataFileRef, key: string): readonly number[] | undefined {
  if (!file.wanted || isCached(key)) return undefined;
  const ids = wantedIds(file.fields, file.wanted);
  const known = partialCopies.get(key) ?? [];
  const covering = known.find((copy) => ids.every((id) => copy.includes(id)));
  if (covering) return covering;
  const base = BASE_COSTS[formatOf(file.path)] ?? 0;
  const costOf = (copy: readonly number[]) => base + ((1 - base) * copy.length) / file.fields.length;
  const spent = known.reduce((sum, copy) => sum + costOf(copy), 0);
  if ((spent + costOf(ids) > 1 || costOf(ids) > MAX_PARTIAL_COST) && !isCached(partialKey(key, ids))) return undefined;
  partialCopies.set(key, [...known, ids]);
  return ids;
}

/** The path of a copy that has at least the file's wanted columns. `content` is the file's key, and `key` the whole copy's. */
export function convertedFile(file: DataFileRef, content: string, key: string): Promise<string> {
  const ids = chooseCopy(file, key);
  const fields = ids ? file.fields.filter(({ id }) => ids.includes(id)) : file.fields;
  const format = formatOf(file.path);
  return cachedFile(ids ? partialKey(key, ids) : key, 'parquet', async (target) => {
    const convert = (localPath: string) => convertToParquet(file, localPath, fields, target);
    const inPlace = file.storage.localPath(file.path);
    if (inPlace !== undefined) return convert(inPlace);
    // A download is kept while other columns may still be decoded from it.
    if (ids || isCached(content, format))
      return convert(await cachedFile(content, format, (path) => download(file, path)));
    const downloaded = `${target}.${format}`;
    try {
      await download(file, downloaded);
      await convert(downloaded);
    } finally {
      await rm(downloaded, { force: true });
    }
  });
}
