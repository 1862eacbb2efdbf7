import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  commit,
  type Datum,
  encodeRow,
  type FileEntry,
  LocalStorage,
  NEW_FILE,
  NO_CHANGES,
  type Table,
  Warehouse,
} from '@lochan/core/internal';
import { afterAll } from 'vitest';
import { statsOfRows } from '../../src/metadata/manifest/simple-stats.js';
import { firstSchema } from '../../src/schema/first-schema.js';
import { fieldsOf } from '../format/in-memory.js';

const folder = mkdtempSync(join(tmpdir(), 'lochan-core-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));
let made = 0;

export function definitionOf(columns: Record<string, string>, options: Record<string, string> = {}) {
  return { fields: fieldsOf(columns), options };
}

export function schemaOf(columns: Record<string, string>, options: Record<string, string> = {}) {
  return firstSchema(definitionOf(columns, options));
}

/** The options `primary-key` and `partition` give the keys. */
export async function scratchTable(columns, options = {}, storage = new LocalStorage()): Promise<Table> {
  const warehouse = await Warehouse.open({ warehouse: folder, storage });
  const name = { database: 'default', table: `t${made++}` };
  return (await warehouse.createTable(name, definitionOf(columns, options))).table;
}

/** The manifest entry of a file with these rows, which are of one partition and in key order. No file is written. */
export function entryOf(table: Table, rows: Datum[][], { bucket = 0, sequence = 0, ...file } = {}): FileEntry {
  const { schema, shape, partitioning } = table;
  const pick = (fields, row) => fields.map((field) => row[schema.fields.indexOf(field)]);
  const typesOf = (fields) => fields.map((field) => field.type);
  const keys = rows.map((row) => pick(shape.keyFields, row));
  const keyTypes = typesOf(shape.keyFields);
  return {
    partition: partitioning.keyOf(pick(shape.partitionFields, rows[0])),
    bucket,
    totalBuckets: table.options.get('bucket'),
    file: {
      fileName: table.paths.newFileName('data-file', 'parquet'),
      fileSize: 100,
      rowCount: rows.length,
      minKey: encodeRow(keyTypes, keys[0]),
      maxKey: encodeRow(keyTypes, keys.at(-1)),
      keyStats: statsOfRows(keyTypes, keys),
      valueStats: statsOfRows(typesOf(schema.fields), rows),
      minSequence: BigInt(sequence),
      maxSequence: BigInt(sequence + rows.length - 1),
      schemaId: schema.id,
      creationTime: 1_700_000_000_000,
      ...NEW_FILE,
      ...file,
    },
  };
}

/** Commits on the latest snapshot, unless the request has a `base`. Added files get stand-ins on disk. */
export async function commitChanges(table: Table, changes, request = {}) {
  for (const entry of changes.added ?? []) {
    await table.storage.writeHint(table.paths.dataFile(entry), Buffer.alloc(entry.file.fileSize));
  }
  const base = await table.snapshots.latest();
  return commit(table, { kind: 'APPEND', base, changes: { ...NO_CHANGES, ...changes }, ...request });
}

export const namesOf = (entries: readonly FileEntry[]) => entries.map(({ file }) => file.fileName).sort();
