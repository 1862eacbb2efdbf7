import { deepStrictEqual } from 'node:assert';
import { columnBytes, type FileFormat, LochanError } from '@lochan/core/internal';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { allTypeFields, allTypeRows } from './all-types.js';
import { arbitraryTable } from './arbitrary-rows.js';
import { fieldsOf, fileOf, readRows, writeRows } from './in-memory.js';

const SEED = 20_261;

/** What every `FileFormat` must do. `codecs` are the values of `file.compression` that it writes. */
export function describeFormatContract(format: FileFormat, codecs: readonly string[]) {
  describe(`the ${format.name} format`, () => {
    test.each(codecs)('keeps every type through %s', async (codec) => {
      const rows = allTypeRows(700);
      const bytes = await writeRows(format, allTypeFields, rows, { 'file.compression': codec }, 97);
      deepStrictEqual(await readRows(format, bytes, allTypeFields), rows);
    });

    test('keeps any nesting, however the rows are batched', async () => {
      const property = fc.asyncProperty(
        arbitraryTable,
        fc.integer({ min: 1, max: 50 }),
        fc.constantFrom('200 b', '1 mb'),
        async ({ columns, rows }, batchRows, blockSize) => {
          const fields = fieldsOf(columns);
          const bytes = await writeRows(format, fields, rows, { 'file.block-size': blockSize }, batchRows);
          deepStrictEqual(await readRows(format, bytes, fields), rows);
        },
      );
      await fc.assert(property, { seed: SEED, numRuns: 150 });
    });

    test('joins pieces into a file, of which ranges give each row once', async () => {
      const rows = allTypeRows(60);
      async function* pieces() {
        for (const [start, end] of [
          [0, 1],
          [1, 1],
          [1, 20],
          [20, 21],
          [21, 60],
        ])
          yield await writeRows(format, allTypeFields, rows.slice(start, end));
      }
      const parts = [];
      for await (const part of format.pieces.join(pieces(), allTypeFields, {})) parts.push(part);
      const bytes = Buffer.concat(parts);
      for (const length of [bytes.length, 1000, 15]) {
        const ranges = [];
        for (let offset = 0; offset < bytes.length; offset += length)
          ranges.push(await readRows(format, bytes, allTypeFields, {}, { offset, length }));
        deepStrictEqual(ranges.flat(), rows);
        if (length === 15) expect(ranges.map((some) => some.length).filter(Boolean)).toEqual([1, 19, 1, 39]);
      }
    });

    test('gives any choice of columns as it gives them among all', async () => {
      const property = fc.asyncProperty(arbitraryTable, fc.nat(), async ({ columns, rows }, mask) => {
        const fields = fieldsOf(columns);
        const chosen = <T>(all: readonly T[]) => all.filter((_, i) => (mask >> i) & 1);
        deepStrictEqual(
          await readRows(format, await writeRows(format, fields, rows), chosen(fields)),
          rows.map(chosen),
        );
      });
      await fc.assert(property, { seed: SEED, numRuns: 150 });
      const rows = allTypeRows(200);
      const bytes = await writeRows(format, allTypeFields, rows);
      for (const [i, field] of allTypeFields.entries())
        deepStrictEqual(
          await readRows(format, bytes, [field]),
          rows.map((row) => [row[i]]),
        );
    });

    test('writes a file without rows', async () => {
      expect(await readRows(format, await writeRows(format, allTypeFields, []), allTypeFields)).toEqual([]);
    });

    test('matches fields and members by name, and gives NULL for those that the file lacks', async () => {
      const written = fieldsOf({ id: 'INT', dropped: 'MAP<STRING, ARRAY<DOUBLE>>', point: 'ROW<x INT, y STRING>' });
      const bytes = await writeRows(format, written, [
        [1, [['k', [1.5]]], [7, 'up']],
        [2, null, null],
      ]);
      const wanted = fieldsOf({ point: 'ROW<z DATE, y STRING>', added: 'ARRAY<INT>', id: 'BIGINT' });
      expect(await readRows(format, bytes, wanted)).toEqual([
        [[null, 'up'], null, 1n],
        [null, null, 2n],
      ]);
      expect(await readRows(format, bytes, [])).toEqual([[], []]);
    });

    test('describes a file by fields that read it', async () => {
      const columns = { id: 'BIGINT', price: 'DECIMAL(9, 2)', day: 'DATE', sizes: 'MAP<INT, ARRAY<STRING>>' };
      const rows = [[1n, 250n, 3, [[4, ['m']]]]];
      const bytes = await writeRows(format, fieldsOf(columns), rows);
      const fields = await format.describe(fileOf(bytes));
      expect(fields).toEqual(fieldsOf(columns));
      expect(await readRows(format, bytes, fields)).toEqual(rows);
    });

    test('reads a large file in bounded requests and batches', async () => {
      const fields = fieldsOf({ text: 'STRING' });
      const rows = Array.from({ length: 600 }, (_, i) => [`${i}`.padEnd(50_000, '.')]);
      const file = fileOf(
        await writeRows(format, fields, rows, { 'file.compression': 'none', 'file.block-size': '2 mb' }, 50),
      );
      const sizes: number[] = [];
      const read = (offset: number, length: number) => {
        sizes.push(length);
        return file.read(offset, length);
      };
      let count = 0;
      for await (const batch of format.read({ ...file, read }, fields, {})) {
        sizes.push(columnBytes(batch.columns[0]));
        count += batch.rowCount;
      }
      expect(count).toBe(600);
      expect(Math.max(...sizes)).toBeLessThan(file.size / 5);
    });

    test('refuses a value that its field cannot hold, and a codec that it does not have', async () => {
      const bytes = await writeRows(format, fieldsOf({ n: 'BIGINT' }), [[2n ** 40n]]);
      for (const n of ['INT', 'STRING', 'ARRAY<INT>']) {
        await expect(readRows(format, bytes, fieldsOf({ n }))).rejects.toMatchObject({ code: 'file_damaged' });
      }
      await expect(writeRows(format, allTypeFields, [], { 'file.compression': 'rar' })).rejects.toMatchObject({
        code: 'not_supported',
      });
    });

    test('does not take a failure of the storage for damage', async () => {
      const failure = new LochanError('io_error', 'The disk is gone.');
      await expect(format.describe({ path: 'p', size: 99, read: () => Promise.reject(failure) })).rejects.toBe(failure);
    });

    test.each(codecs)('fails only with file_damaged on damaged %s files', async (codec) => {
      const whole = await writeRows(format, allTypeFields, allTypeRows(30), { 'file.compression': codec });
      const position = fc.noBias(fc.nat(whole.length - 1));
      const changes = fc.array(fc.tuple(position, fc.nat(255)), { minLength: 1, maxLength: 3 });
      const damage = fc.tuple(changes, fc.option(position, { freq: 2 }));
      let failures = 0;
      for (const [edits, length] of fc.sample(damage, { seed: SEED, numRuns: 200 })) {
        const bytes = Uint8Array.from(whole).subarray(0, length ?? whole.length);
        for (const [at, value] of edits) bytes[at] = value;
        try {
          for await (const batch of format.read(fileOf(bytes), allTypeFields, {})) {
            expect(batch.columns.map((column) => column.length)).toEqual(allTypeFields.map(() => batch.rowCount));
          }
        } catch (error) {
          if (error.code !== 'file_damaged') throw error;
          expect(error.message).toContain('memory/data');
          failures++;
        }
      }
      expect(failures).toBeGreaterThan(80);
    });
  });
}
