import { jsonbText } from '@lochan/engine-duckdb/internal';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isJsonbForm } from '../src/encode/jsonb-form.js';

const isForm = (text: string) => isJsonbForm(Buffer.from(`[${text}:`), 1, Buffer.byteLength(text) + 1);

const string = fc.constantFrom('""', '"a"', '"b"', '"é"', '"aa"', '"\\n"', '"\\""', '"\\/"', '"\\u0061"', '"e, {"');
const word = fc.constantFrom('1', '-0', '-0.0', '-0.5', '1e2', '1E2', '2.50', 'true', 'false', 'null');
const gap = fc.constantFrom(' ', ' ', ' ', ' ', ' ', '', '  ', '\n');
const { json } = fc.letrec<{ json: string }>((tie) => {
  const list = (item) =>
    fc.tuple(fc.array(item, { maxLength: 3 }), gap).map(([items, space]) => items.join(`,${space}`));
  const member = fc.tuple(string, gap, tie('json')).map(([key, space, value]) => `${key}:${space}${value}`);
  const nested = [list(tie('json')).map((items) => `[${items}]`), list(member).map((members) => `{${members}}`)];
  return { json: fc.oneof({ maxDepth: 3 }, fc.oneof(string, word), ...nested) };
});

test('JSON that is sent without being normalised is in its normal form', () => {
  fc.assert(
    fc.property(json, (text) => !isForm(text) || jsonbText(text) === text),
    { numRuns: 5000 },
  );
  const stored = '{"": true, "a": {"z": [1.50, "x: y"]}, "b": false, "aa": -1}';
  expect([jsonbText(stored), isForm(stored), isForm('{"b": {"a": 1}, "a": 2}')]).toEqual([stored, true, false]);
});
