import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PROCEDURES_PAGE, proceduresPage } from '../../../scripts/procedures-page.js';
import { timeParser } from '../../core/src/metadata/partition/partition-time.js';
import { describeProcedure, listProcedures } from '../src/index.js';
import { matchArguments, PROCEDURES, requireProcedure } from '../src/internal.js';
import { pairs, time } from '../src/registry/parameter.js';
import { parseTableArgument } from '../src/registry/table-parameter.js';

test('docs/procedures.md is current (npm run docs:procedures rewrites it)', () => {
  expect(readFileSync(PROCEDURES_PAGE, 'utf8')).toBe(proceduresPage());
});

test('every name of a parameter leads to that parameter', () => {
  for (const procedure of PROCEDURES) {
    for (const parameter of procedure.parameters) {
      for (const name of [parameter.name, ...parameter.aliases])
        expect(matchArguments(procedure, [{ name: name.toUpperCase() }])).toEqual([parameter]);
    }
  }
});

test.each([
  [[{ name: 'tag' }, {}], 'follows a named one'],
  [[{}, { name: 'identifier' }], 'table is given twice'],
  [[{}, {}, {}], 'too many'],
])('arguments that fit no parameter are refused with the usage', (given, fault) => {
  expect(() => matchArguments(requireProcedure('sys.delete_tag'), given)).toThrow(
    new RegExp(`${fault}.*Usage: delete_tag\\(table, tag\\)`),
  );
});

test.each([
  ['t', 'here', 't', undefined],
  ['`sales`.`my t`', 'sales', 'my t', undefined],
  ['paimon.sales.t$branch_v1.2', 'sales', 't', 'v1.2'],
  ['`sales.t$branch_dev`', 'sales', 't', 'dev'],
])('the table argument %s', (argument, database, table, branch) => {
  expect(parseTableArgument(argument, { database: 'here' })).toEqual({ database, table, branch });
});

test('a table of another catalog is refused', () => {
  expect(() => parseTableArgument('other.sales.t', { database: 'here' })).toThrow(
    'names no table of the current catalog',
  );
});

test('times and maps are read from text', () => {
  const times = ['2024-07-01 02:00:00+02', '2024-07-01', 1719792000000n, new Date(1719792000000), 'noon'];
  expect(times.map((value) => time('').read(value))).toEqual([...Array(4).fill(1719792000000), undefined]);
  expect(['a=1, b = x=y', 'a'].map((value) => pairs('').read(value))).toEqual([{ a: '1', b: 'x=y' }, undefined]);
});

test.each([
  [undefined, '2024-7-1', '2024-07-01T00:00:00'],
  [undefined, '2024-07-01 08:30:05.250', '2024-07-01T08:30:05'],
  ['yyyyMMddHH', '2024070108', '2024-07-01T08:00:00'],
  ["dd.MM.yy'T'H", '01.07.24T8', '2024-07-01T08:00:00'],
  ['yyyyMMdd', '20240230', undefined],
  ['yyyy.MM.dd', '2024x07x01', undefined],
])('the formatter %s reads %s', (formatter, text, expected) => {
  expect(timeParser(formatter)(text)).toBe(expected && Date.parse(expected));
});

test('a system table is no table for a procedure', () => {
  expect(() => parseTableArgument('t$branch_dev$files', { database: 'here' })).toThrow('names no table');
});

test('the public descriptions are plain data, found under any name', () => {
  const described = describeProcedure('sys.DROP_BRANCH');
  expect(described).toMatchObject({ name: 'delete_branch', usage: 'delete_branch(table, branch)', readOnly: false });
  expect(structuredClone(listProcedures())).toContainEqual(described);
});
