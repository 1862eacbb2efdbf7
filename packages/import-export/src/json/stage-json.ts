import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '@lochan/core/internal';
import { quoteReadPath, quoteText, structMember } from '@lochan/engine-duckdb/internal';
import { trackReading } from '../source/read-progress.js';
import type { SourceFile } from '../source/source-files.js';
import { findRepeatedName } from '../staging/column-names.js';
import {
  checkCancelled,
  fileError,
  type Shape,
  type StagedColumn,
  type StagedRows,
  type Staging,
} from '../staging/staged-rows.js';
import { detectEncoding, readText } from '../text-encoding/text-encoding.js';
import { type JsonRecord, JsonScanner } from './json-scanner.js';
import { fitShape, observeMembers, stagedType } from './json-shape.js';

/** A column for each key. Refuses keys that cannot name columns; `name` stands for the files in the message. */
export function jsonColumns(name: string, members: ReadonlyMap<string, Shape>, staging: Staging): StagedColumn[] {
  if (members.size === 0) throw fileError(`${name} holds no object with a key. Nothing was imported.`);
  const repeated = findRepeatedName(members.keys());
  if (repeated) throw fileError(`${name} spells the key "${repeated}" in two letter cases. Use one of them.`);
  if (members.has('')) throw fileError(`${name} has an empty key, which cannot name a column.`);
  return [...members].map(([key, shape]) => ({ name: key, shape: fitShape(shape, staging.targetType(key)) }));
}

/** Loads the objects of JSON and JSON Lines files: a column for each key that any of them has. */
export async function stageJson(files: readonly SourceFile[], staging: Staging): Promise<StagedRows> {
  const onBytes = trackReading(files, staging);
  const members = new Map<string, Shape>();
  let longest = 0;
  const wrap = (file: number, records: Iterable<JsonRecord>) => {
    let lines = '';
    for (const { line, value, text } of records) {
      observeMembers(members, value);
      longest = Math.max(longest, text.length);
      lines += `{"file":${file},"line":${line},"row":${text}}\n`;
    }
    return lines;
  };
  async function* tidied() {
    for (const [number, file] of files.entries()) {
      const records = new JsonScanner(file.name);
      for await (const piece of readText(file, await detectEncoding(file, staging), onBytes)) {
        yield wrap(number, records.push(piece, false));
      }
      yield wrap(number, records.push('', true));
    }
  }
  const path = join(staging.scratchFolder, 'tidied.jsonl');
  await writeFile(path, tidied());

  const name = files.map((file) => file.name).join(', ');
  const columns = jsonColumns(name, members, staging);
  const rowType = stagedType({
    kind: 'object',
    members: new Map(columns.map((column) => [column.name, column.shape])),
  });
  const values = columns.map((column, at) => `${structMember('"row"', column.name)} AS c${at}`).join(', ');
  try {
    await staging.connection.run(`CREATE TEMP TABLE ${staging.relation} AS SELECT file, line, ${values}
      FROM read_json(${quoteReadPath(path)}, format = 'newline_delimited', compression = 'uncompressed',
        maximum_object_size = ${Math.max(16 << 20, longest * 3)},
        columns = {file: 'INTEGER', line: 'BIGINT', "row": ${quoteText(rowType)}})`);
  } catch (error) {
    checkCancelled(staging.options.signal);
    throw fileError(`${name} cannot be read: ${messageOf(error).replaceAll(path, name)}`);
  }
  return { columns };
}
