import {
  alterTable,
  arrangeFiles,
  compareDatums,
  fixedBucket,
  liveFiles,
  planFiles,
  plannedFiles,
  planScan,
  scopeOfPartitions,
} from '@lochan/core/internal';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hashRow } from '../../src/schema/binary-row/binary-row.js';
import { parseScalarType } from '../../src/schema/types/type-text.js';
import { commitChanges, entryOf, namesOf, scratchTable } from '../table/scratch-table.js';

const DOMAINS = [
  fc.integer({ min: -2, max: 300 }).map((k) => (k > 6 ? 254 + (k % 4) : k)),
  fc.constantFrom(null, '', 'a', 'ab', 'b', '\uffff', '😀'),
  fc.constantFrom(null, -0, 0, 1.5, Number.NaN, Number.NEGATIVE_INFINITY),
];
const COLUMNS = { k: 'INT', s: 'STRING', d: 'DOUBLE' };
const ORDERS = { '=': [0], '<>': [-1, 1], '<': [-1], '<=': [-1, 0], '>': [1], '>=': [0, 1] };

const leaf = fc.nat(2).chain((fieldId) => {
  const of = (kind, parts = {}) => fc.record({ kind: fc.constant(kind), fieldId: fc.constant(fieldId), ...parts });
  return fc.oneof(
    {
      weight: 4,
      arbitrary: of('compare', { comparison: fc.constantFrom(...Object.keys(ORDERS)), value: DOMAINS[fieldId] }),
    },
    of('in', { values: fc.array(DOMAINS[fieldId], { maxLength: 3 }) }),
    of('is-null'),
    of('is-not-null'),
    fc.constantFrom('', 'a', 'ab').map((prefix) => ({ kind: 'starts-with', fieldId: 1, prefix })),
  );
});
const joined = (operand) =>
  fc.record({ kind: fc.constantFrom('and', 'or'), operands: fc.array(operand, { maxLength: 3 }) });
const arbitraryPredicate = fc.oneof(leaf, joined(leaf), joined(joined(leaf)));
const arbitraryWrites = fc.array(fc.array(fc.tuple(...DOMAINS), { minLength: 1, maxLength: 3 }), { maxLength: 5 });

function holds(predicate, row): boolean {
  if (predicate.kind === 'and') return predicate.operands.every((operand) => holds(operand, row));
  if (predicate.kind === 'or') return predicate.operands.some((operand) => holds(operand, row));
  const value = row[predicate.fieldId];
  if (value === null) return predicate.kind === 'is-null';
  const is = (comparison, other) =>
    other !== null && ORDERS[comparison].includes(Math.sign(compareDatums(value, other)));
  if (predicate.kind === 'compare') return is(predicate.comparison, predicate.value);
  if (predicate.kind === 'in') return predicate.values.some((other) => is('=', other));
  return predicate.kind === 'starts-with' ? value.startsWith(predicate.prefix) : predicate.kind === 'is-not-null';
}

const MERGES = {
  append: (rows) => rows,
  deduplicate: (rows) => [...new Map(rows.map((row) => [row[0], row])).values()],
  'partial-update': (rows) => {
    const merged = new Map();
    for (const row of rows)
      merged.set(
        row[0],
        row.map((value, i) => value ?? merged.get(row[0])?.[i] ?? null),
      );
    return [...merged.values()];
  },
};

test.each(Object.keys(MERGES))('a pruned read of a(n) %s table gives the rows of a full one', async (engine) => {
  const keys = engine === 'append' ? { 'bucket-key': 'k' } : { 'primary-key': 'k', 'merge-engine': engine };
  const table = await scratchTable(COLUMNS, { ...keys, bucket: '2' });
  const merge = MERGES[engine];
  const bucketOf = ([k]) => fixedBucket(hashRow([table.schema.fields[0].type], [k]), 2);
  let pruned = 0;
  const check = async (writes, predicate) => {
    const rowsOf = new Map();
    const entries = writes.flatMap((write, i) =>
      [0, 1].flatMap((bucket) => {
        const rows = merge(write.filter((row) => bucketOf(row) === bucket)).sort(([a], [b]) => a - b);
        rowsOf.set(`${i}-${bucket}`, rows);
        return rows.length > 0 ? entryOf(table, rows, { bucket, sequence: i * 10, fileName: `${i}-${bucket}` }) : [];
      }),
    );
    const read = (files) => merge(namesOf(files).flatMap((name) => rowsOf.get(name)));
    const matching = (rows) =>
      rows
        .filter((row) => holds(predicate, row))
        .map(String)
        .sort();
    const plan = arrangeFiles(table, await planFiles(table, entries), predicate);
    pruned += entries.length - plannedFiles(plan).length;
    const groups = [...plan.plain.map((entry) => [entry]), ...plan.sections];
    expect(matching(groups.flatMap(read))).toEqual(matching(read(entries)));
  };
  await fc.assert(fc.asyncProperty(arbitraryWrites, arbitraryPredicate, check), { seed: 31, numRuns: 600 });
  expect(pruned).toBeGreaterThan(300);
});

const compare = (fieldId, comparison, value) => ({ kind: 'compare', fieldId, comparison, value });

async function filesFor(table, predicate) {
  return plannedFiles(await planScan({ table, snapshot: await table.snapshots.latest() }, { predicate })).length;
}

test('partitions are pruned exactly, through the manifests too', async () => {
  const table = await scratchTable(COLUMNS, { partition: 's,d' });
  const rows = fc.sample(fc.tuple(fc.constant(0), DOMAINS[1], DOMAINS[2]), { seed: 32, numRuns: 12 });
  for (const row of rows) await commitChanges(table, { added: [entryOf(table, [row])] });
  const check = async (predicate) => {
    fc.pre(!JSON.stringify(predicate).includes('"fieldId":0'));
    expect(await filesFor(table, predicate)).toBe(rows.filter((row) => holds(predicate, row)).length);
  };
  await fc.assert(fc.asyncProperty(arbitraryPredicate, check), { seed: 33, numRuns: 300 });
});

test('a scope of many partitions passes those alone', async () => {
  const table = await scratchTable({ p: 'INT', v: 'INT' }, { partition: 'p' });
  const added = Array.from({ length: 160 }, (_, p) => entryOf(table, [[p, 0]]));
  const wanted = added.filter((_, p) => p % 2 === 1);
  const scope = scopeOfPartitions(
    table,
    wanted.map(({ partition }) => partition),
  );
  const snapshot = await commitChanges(table, { added });
  expect(namesOf(await liveFiles({ table, snapshot }, scope))).toEqual(namesOf(wanted));
});

test('statistics follow a column by its id, not its name', async () => {
  const first = await scratchTable({ k: 'INT', v: 'INT' });
  await commitChanges(first, { added: [entryOf(first, [[1, 40]])] });
  const { table } = await alterTable(first, [
    { kind: 'rename-column', path: ['v'], newName: 'old' },
    { kind: 'add-column', path: ['v'], column: { type: parseScalarType('INT') }, position: { kind: 'first' } },
  ]);
  const predicates = [compare(1, '=', 40), { kind: 'is-null', fieldId: 2 }, compare(1, '=', 41), compare(2, '=', 40)];
  expect(await Promise.all(predicates.map((predicate) => filesFor(table, predicate)))).toEqual([1, 1, 0, 0]);
});

test.each([
  ['DECIMAL(4, 1)', 25n, 'DECIMAL(6, 3)', '>', 2499n, 1],
  ['FLOAT', Math.fround(0.3), 'DOUBLE', '>', 0.3, 1],
  ['INT', 9, 'STRING', '>', '10', 1],
  ['INT', 300, 'TINYINT', '<', 100, 1],
  ['INT', 7, 'BIGINT', '=', 7n, 1],
  ['INT', 7, 'BIGINT', '=', 8n, 0],
])(
  'a file of %s %s, retyped to %s, under %s %s is read %i times',
  async (from, stored, to, comparison, value, count) => {
    const first = await scratchTable({ v: from });
    await commitChanges(first, { added: [entryOf(first, [[stored]])] });
    // Java changes a type without looking at the stored values.
    const unchecked = { prepare: async () => undefined, isPrepared: async () => true };
    const retype = { kind: 'retype-column', path: ['v'], type: parseScalarType(to) };
    const { table } = await alterTable(first, [retype], unchecked);
    expect(await filesFor(table, compare(0, comparison, value))).toBe(count);
  },
);
