import { createReadStream, createWriteStream, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { messageOf } from '@lochan/core/internal';
import { Decompress } from 'fzstd';
import { glob } from 'tinyglobby';
import type { ReadOptions } from '../staging/import-options.js';
import { checkCancelled, fileError } from '../staging/staged-rows.js';
import { fileKindFromName } from './file-kind.js';

/** A path, a glob, or a stream of bytes such as standard input. */
export type ImportSource = string | AsyncIterable<Uint8Array>;

/** An input, unpacked into a file that can be read more than once. */
export interface SourceFile {
  /** The name for messages: the path that the user gave, or "standard input". */
  readonly name: string;
  readonly path: string;
  readonly size: number;
  readonly family: 'csv' | 'json' | 'parquet';
  readonly tabs: boolean;
}

const UNREADABLE: readonly (readonly [magic: RegExp, what: string, remedy: string])[] = [
  [/^504b0304/, 'a ZIP archive or an Excel workbook', 'Unpack it, or save the sheet as CSV'],
  [/^d0cf11e0/, 'an Excel workbook', 'Save the sheet as CSV'],
  [/^425a683.314159/, 'compressed with bzip2', 'Pipe it in through bzcat'],
  [/^fd377a585a00/, 'compressed with xz', 'Pipe it in through xzcat'],
];

async function expand(pattern: string): Promise<string[]> {
  const status = statSync(pattern, { throwIfNoEntry: false });
  if (status?.isDirectory()) {
    throw fileError(`${pattern} is a folder. Name its files with a glob, such as '${join(pattern, '*.csv')}'.`);
  }
  if (status) return [pattern];
  const found = await glob(pattern, { expandDirectories: false, absolute: pattern.startsWith('/') });
  if (found.length === 0) throw fileError(`There is no file ${pattern}.`, 'file_not_found');
  // Later files win in an upsert, so part-10 must follow part-9.
  return found.sort(new Intl.Collator('en', { numeric: true }).compare);
}

/** The first `length` bytes of a file, or all of a shorter one. */
export async function readHead(path: string, length: number): Promise<Buffer> {
  const file = await open(path).catch((error) => {
    throw fileError(`Cannot read ${path}: ${messageOf(error)}`, 'io_error');
  });
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, 0);
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}

async function* unzstd(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const ready: Uint8Array[] = [];
  const decoder = new Decompress((block) => ready.push(block.slice()));
  for await (const chunk of chunks) {
    decoder.push(chunk);
    yield* ready.splice(0);
  }
  decoder.push(new Uint8Array(0), true);
  yield* ready;
}

async function unpack(name: string, path: string, target: string, signal?: AbortSignal): Promise<string> {
  const magic = (await readHead(path, 8)).toString('hex');
  const unreadable = UNREADABLE.find(([pattern]) => pattern.test(magic));
  if (unreadable) throw fileError(`${name} is ${unreadable[1]}. ${unreadable[2]}.`);
  const gzip = magic.startsWith('1f8b');
  if (!gzip && !magic.startsWith('28b52ffd')) return path;
  const [input, output] = [createReadStream(path), createWriteStream(target, { highWaterMark: 4 << 20 })];
  try {
    await (gzip
      ? pipeline(input, createGunzip({ chunkSize: 1 << 20 }), output, { signal })
      : pipeline(input, unzstd, output, { signal }));
  } catch (error) {
    checkCancelled(signal);
    throw fileError(`${name} cannot be unpacked; it may be cut short: ${messageOf(error)}.`);
  }
  return target;
}

async function describe(name: string, path: string, options: ReadOptions): Promise<SourceFile> {
  const head = (await readHead(path, 256)).toString('latin1');
  const size = statSync(path).size;
  if (size === 0) throw fileError(`${name} is empty. Nothing was imported.`);
  const format = options.format ?? fileKindFromName(name).format;
  const parquet = format === 'parquet' || (!format && head.startsWith('PAR1'));
  const bare = head.replaceAll('\0', '').replace(/\/\/.*|```\w*/g, '');
  const opensAsJson = /^[\xef\xbb\xbf\xff\xfe\s]*(\[\s*[{\]]|\{\s*")/.test(bare);
  const json = format ? format.startsWith('json') : opensAsJson;
  return { name, path, size, family: parquet ? 'parquet' : json ? 'json' : 'csv', tabs: format === 'tsv' };
}

/** Expands globs, saves streams and unpacks gzip and Zstandard, which are known by their first bytes. */
export async function openSources(
  sources: readonly ImportSource[],
  scratchFolder: string,
  options: ReadOptions,
): Promise<SourceFile[]> {
  const files: SourceFile[] = [];
  for (const source of sources) {
    for (const input of typeof source === 'string' ? await expand(source) : [source]) {
      const name = typeof input === 'string' ? input : 'standard input';
      const seekable = typeof input === 'string' && statSync(input).isFile();
      const saved = seekable ? resolve(name) : join(scratchFolder, `stream-${files.length}`);
      if (!seekable) {
        const bytes = typeof input === 'string' ? createReadStream(input) : input;
        await pipeline(bytes, createWriteStream(saved), { signal: options.signal }).catch((error) => {
          checkCancelled(options.signal);
          throw fileError(`Cannot read ${name}: ${messageOf(error)}`, 'io_error');
        });
      }
      const path = await unpack(name, saved, join(scratchFolder, `unpacked-${files.length}`), options.signal);
      files.push(await describe(name, path, options));
    }
  }
  const other = files.find((file) => file.family !== files[0]?.family);
  if (other) throw fileError(`${files[0]?.name} and ${other.name} are of different formats. Import them one by one.`);
  return files;
}
