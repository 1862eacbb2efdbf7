import { createReadStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { required } from '@lochan/core/internal';
import { quoteName, quoteReadPath, quoteText } from '@lochan/engine-duckdb/internal';
import { JsonScanner } from '../json/json-scanner.js';
import { observeMembers, stagedType } from '../json/json-shape.js';
import { jsonColumns } from '../json/stage-json.js';
import { readHead, type SourceFile } from '../source/source-files.js';
import type { Shape, Staging } from '../staging/staged-rows.js';
import { readText } from '../text-encoding/text-encoding.js';
import type { DirectReader } from './direct-reader.js';
import { jsonGrammar } from './json-grammar.js';

const SAMPLED_CHARACTERS = 1 << 19;
/** The row's pattern tries the keys one by one. */
const MAX_LEAVES = 1000;

async function firstMembers(files: readonly SourceFile[]): Promise<Map<string, Shape>> {
  const members = new Map<string, Shape>();
  let length = 0;
  for (const file of files) {
    const scanner = new JsonScanner(file.name);
    for await (const piece of readText(file, 'utf-8')) {
      for (const { value } of scanner.push(piece, false)) observeMembers(members, value);
      length += piece.length;
      if (length >= SAMPLED_CHARACTERS) return members;
    }
    for (const { value } of scanner.push('', true)) observeMembers(members, value);
  }
  return members;
}

function leavesOf(shape: Shape): Shape[] {
  if (shape.kind === 'object') return [...shape.members.values()].flatMap(leavesOf);
  if (shape.kind === 'list') return leavesOf(shape.element);
  return shape.kind === 'map' ? leavesOf(shape.value) : [shape];
}

/** DuckDB refuses a byte-order mark, so a file with one is copied. */
async function pathWithoutMark({ path }: SourceFile, copy: string): Promise<string> {
  if ((await readHead(path, 3)).toString() !== '\ufeff') return path;
  await writeFile(copy, createReadStream(path, { start: 3, highWaterMark: 1 << 20 }));
  return copy;
}

/** The reader for JSON Lines or arrays whose first objects show every key and kind of value. */
export async function directJsonReader(
  files: readonly SourceFile[],
  staging: Staging,
): Promise<DirectReader | undefined> {
  const members = await firstMembers(files);
  const columns = jsonColumns('', members, staging);
  // In a value that is kept as JSON text, the general path's quotes around long numbers would show.
  const keepsJson = columns.some(({ shape }) =>
    leavesOf(shape).some((at) => at.kind === 'text' && at.origin === 'json'),
  );
  if (keepsJson || leavesOf({ kind: 'object', members }).length > MAX_LEAVES) return undefined;
  const isArray = /^\s*\[/.test((await readHead(required(files[0]).path, 256)).toString());
  const paths: string[] = [];
  for (const file of files)
    paths.push(await pathWithoutMark(file, join(staging.scratchFolder, `bare-${paths.length}`)));
  const types = columns.map(({ name, shape }) => `${quoteName(name)}: ${quoteText(stagedType(shape))}`);
  const source = `read_json([${paths.map(quoteReadPath).join(', ')}], columns = {${types.join(', ')}}, records = true,
    format = '${isArray ? 'array' : 'newline_delimited'}', compression = 'uncompressed', hive_partitioning = false)`;
  return {
    columns,
    sql: `FROM ${source} AS records(${columns.map((_, at) => `c${at}`).join(', ')})`,
    grammar: (values) => jsonGrammar(members, isArray, values),
  };
}
