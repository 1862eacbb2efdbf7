import { readFileSync } from 'node:fs';
import { checkOptions, TableOptions } from '@lochan/core/internal';
import { expect, test } from 'vitest';
import { OPTIONS_PAGE, optionsPage } from '../../../../scripts/options-page.js';
import { TABLE_OPTIONS } from '../../src/schema/options/table-options.js';
import { refuseUnsupportedOptions } from '../../src/schema/options/unsupported-options.js';

test('docs/options.md is current (npm run docs:options rewrites it)', () => {
  expect(readFileSync(OPTIONS_PAGE, 'utf8')).toBe(optionsPage());
});

test("every default is a value of its option's type", () => {
  const defaults = [...TABLE_OPTIONS].flatMap(([key, { defaultText }]) => (defaultText ? [[key, defaultText]] : []));
  expect(checkOptions(Object.fromEntries(defaults))).toEqual([]);
});

test.each([
  ['target-file-size', '64MB', 64 << 20],
  ['target-file-size', '512', 512],
  ['commit.timeout', '2 min', 120_000],
  ['commit.timeout', '250', 250],
  ['write-only', ' TRUE ', true],
  ['merge-engine', 'First-Row', 'first-row'],
  ['bucket-key', 'a, b', ['a', 'b']],
  [
    'file.format.per.level',
    '0:avro, 3:ORC',
    new Map([
      [0, 'avro'],
      [3, 'orc'],
    ]),
  ],
  ['metadata.stats-mode', 'truncate(4)', { kind: 'bounds', length: 4 }],
  ['orc.dictionary.key.threshold', '.25', 0.25],
])('%s = %j', (key, text, value) => {
  expect(new TableOptions({ [key]: text }).get(key)).toEqual(value);
});

test.each([
  ['bucket', '1.5', 'invalid_option'],
  ['write-only', 'yes', 'invalid_option'],
  ['target-file-size', '1 parsec', 'invalid_option'],
  ['metadata.stats-mode', 'truncate(0)', 'invalid_option'],
  ['fields.v.aggregate-function', 'avg', 'invalid_option'],
  ['orc.stripe.size', 'large', 'invalid_option'],
  ['fields.v.aggregate-function', 'hll_sketch', 'not_supported'],
  ['file.format', 'lance', 'not_supported'],
])('%s = %s is refused as %s', (key, value, code) => {
  expect(() => checkOptions({ [key]: value })).toThrow(
    expect.objectContaining({ code, message: expect.stringContaining(key) }),
  );
});

test('a near miss gets a notice, and a key of the user none', () => {
  expect(checkOptions({ buckets: '2', 'fields.v.aggregate-funtcion': 'sum', owner: 'finance' })).toEqual([
    expect.stringContaining('Did you mean "bucket"?'),
    expect.stringContaining('Did you mean "fields.v.aggregate-function"?'),
  ]);
});

test('an alias is read, and overrides the stored name', () => {
  expect(new TableOptions({ 'partial-update.ignore-delete': 'true' }).get('ignore-delete')).toBe(true);
  expect(new TableOptions({ 'scan.snapshot-id': '1' }).with({ 'snapshot-id': '2' }).get('scan.snapshot-id')).toBe(2);
});

test.each([
  ['data-evolution.enabled', 'true', ['read', 'write']],
  ['data-evolution.enabled', 'FALSE', []],
  ['scan.mode', 'compacted-full', ['read', 'write']],
  ['bucket-function.type', 'mod', ['write']],
  ['file-index.bloom-filter.columns', 'v', []],
])('%s = %s blocks %j', (key, value, blocked) => {
  const blocks = (access) => {
    try {
      refuseUnsupportedOptions({ [key]: value }, access, 't');
      return false;
    } catch (error) {
      return error.message.includes(key);
    }
  };
  expect(['read', 'write'].filter(blocks)).toEqual(blocked);
});
