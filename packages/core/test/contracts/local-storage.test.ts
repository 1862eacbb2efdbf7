import { linkSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LocalStorage } from '@lochan/core/internal';
import { afterAll, expect, test } from 'vitest';
import { describeStorageContract } from './storage-contract.js';

const root = mkdtempSync(join(tmpdir(), 'lochan-storage-'));
afterAll(() => rmSync(root, { recursive: true }));

describeStorageContract('a local disk', { root: () => root, open: async () => new LocalStorage(), manyFiles: 20 });

test('writeNew makes parents, and leaves a file that is there alone', async () => {
  const [storage, path] = [new LocalStorage(), join(root, 'new/deep/file')];
  await storage.writeNew(path, Buffer.from('first'));
  await expect(storage.writeNew(path, Buffer.from('second'))).rejects.toMatchObject({ code: 'io_error' });
  expect(readFileSync(path, 'utf8')).toBe('first');
});

test('a hint takes each value of a counter, and a hard link to it keeps its own', async () => {
  const [storage, path, backup] = [new LocalStorage(), join(root, 'LATEST'), join(root, 'backup')];
  for (const value of ['8', '9', '10', '11', '21', '22', '2', '', '3']) {
    await storage.writeHint(path, Buffer.from(value));
    expect(readFileSync(path, 'utf8')).toBe(value);
  }
  linkSync(path, backup);
  await storage.writeHint(path, Buffer.from('4'));
  expect([readFileSync(path, 'utf8'), readFileSync(backup, 'utf8')]).toEqual(['4', '3']);
});
