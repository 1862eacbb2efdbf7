import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { warehouseFolderWarning } from '../src/options/warehouse-folder-warning.js';
import { asShellCommand, runShellCommand } from '../src/shell/shell-commands.js';
import { workspace } from './run-lochan.js';

test('a warehouse that is missing, or is a database or a table, is doubted', () => {
  const { folder, write } = workspace();
  mkdirSync(join(folder, 'sales.db/t/schema'), { recursive: true });
  write('sales.db/t/schema/schema-0', '{}');
  expect(warehouseFolderWarning(join(folder, 'typo'))).toContain('There is no folder');
  expect(warehouseFolderWarning(join(folder, 'sales.db'))).toContain("a database's folder");
  expect(warehouseFolderWarning(join(folder, 'sales.db/t'))).toContain("a table's folder");
  expect([warehouseFolderWarning(folder), warehouseFolderWarning('s3://bucket/lake')]).toEqual([undefined, undefined]);
});

test("a file in the table's place is pointed out", async () => {
  const { run, write } = workspace();
  write('a.csv', 'k\n1\n');
  expect(await run(['import', 'a.csv', 't'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('table first'),
  });
});

test("psql's habits work in the shell", () => {
  expect(asShellCommand('SELECT 1\n\\q')).toBe('\\q');
  expect(asShellCommand("SELECT '\n\\q")).toBeUndefined();
  expect(['\\c sales', '\\dt sales.*'].map((command) => runShellCommand(command, {}))).toEqual([
    'USE sales',
    'SHOW TABLES FROM sales',
  ]);
});
