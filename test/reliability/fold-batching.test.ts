// The same rows give the same table however they are batched and compacted. The reference takes them one commit each,
// and is never compacted. Each key has a history of its own, so one table tries hundreds of them.
import { expect, test } from 'vitest';
import { scratchLake } from '../support/scratch-lake.js';

const STEPS = 7;
const draw = (salt, bound) => `(hash(k, step, ${salt}) % ${bound})::INT`;
const orNull = (salt, value) => `CASE WHEN ${draw(salt, 4)} > 0 THEN ${value} END`;
const number = (salt) => orNull(salt, `1 + ${draw(salt + 100, 5)}`);
const LIST = ['ARRAY<INT>', orNull(1, `[${draw(2, 3)}, 3 + ${draw(3, 2)}]`)];
const NESTED = ['ARRAY<ROW<id INT, n INT>>', orNull(4, `[{'id': ${draw(5, 3)}, 'n': step}]`)];

/** By aggregate: the column's type, its values and further options. */
const RETRACTING = {
  sum: ['INT', number(6)],
  product: ['BIGINT', number(7)],
  last_value: ['INT', number(8)],
  last_non_null_value: ['INT', number(9)],
  collect: LIST,
  merge_map: ['MAP<INT, INT>', orNull(10, `MAP {${draw(11, 3)}: step}`)],
  nested_update: [...NESTED, { 'nested-key': 'id' }],
};
const IGNORING = Object.fromEntries(
  Object.entries({
    min: ['INT', number(12)],
    max: ['INT', number(13)],
    first_value: ['INT', number(14)],
    first_non_null_value: ['INT', number(15)],
    last_value: ['INT', number(16)],
    listagg: ['STRING', `${number(17)}::STRING`],
    bool_and: ['BOOLEAN', `${number(18)} > 1`],
    bool_or: ['BOOLEAN', `${number(19)} > 4`],
  }).map(([name, column]) => [name, [...column, { 'ignore-retract': true }]]),
);
const { sum, product, last_value, last_non_null_value } = RETRACTING;
const PLAIN = { a: ['INT', number(20)], b: ['INT', number(21)] };
const GROUPED = { ...PLAIN, version: ['INT', `CASE WHEN step = 0 THEN 1 ELSE ${number(22)} END`], sum };
const AGGREGATION = { 'merge-engine': 'aggregation' };
const PARTIAL = { 'merge-engine': 'partial-update' };
const GROUPS = { ...PARTIAL, 'fields.version.sequence-group': 'a,sum' };
const ANY_KIND = `['+I', '+U', '-U', '-D'][1 + ${draw(23, 4)}]`;
const INSERT_FIRST = `CASE WHEN step = 0 THEN '+I' ELSE ${ANY_KIND} END`;

test.each([
  ['aggregates that retract', RETRACTING, AGGREGATION, ANY_KIND],
  ['sums and last values', { sum, last_value }, AGGREGATION, ANY_KIND],
  ['sums and last values that are not NULL', { sum, last_non_null_value }, AGGREGATION, ANY_KIND],
  ['aggregates that ignore retractions', IGNORING, AGGREGATION, INSERT_FIRST],
  ['rounded products', { product: ['DECIMAL(12, 1)', `${number(24)} * 0.7`] }, AGGREGATION, `'+I'`],
  ['a limited list', { nested_update: [...NESTED, { 'nested-key': 'id', 'count-limit': 2 }] }, AGGREGATION, `'+I'`],
  [
    'aggregates and removals',
    { sum, last_non_null_value },
    { ...AGGREGATION, 'aggregation.remove-record-on-delete': true },
    ANY_KIND,
  ],
  ['aggregates and deletion vectors', { sum, product }, { ...AGGREGATION, 'deletion-vectors.enabled': true }, ANY_KIND],
  ['partial updates and removals', PLAIN, { ...PARTIAL, 'partial-update.remove-record-on-delete': true }, ANY_KIND],
  ['sequence groups', GROUPED, GROUPS, INSERT_FIRST],
])('batches and compactions do not change %s', { timeout: 120_000 }, async (_, columns, engine, kind) => {
  const { sql } = await scratchLake();
  const entries = Object.entries(columns);
  const options = { ...engine, bucket: 1, 'rowkind.field': 'op' };
  if (engine['merge-engine'] === 'aggregation') options['fields.op.aggregate-function'] = 'last_value';
  for (const [name, [, , own = {}]] of entries) {
    if (name in RETRACTING || name in IGNORING) options[`fields.${name}.aggregate-function`] = name;
    for (const [key, value] of Object.entries(own)) options[`fields.${name}.${key}`] = value;
  }
  await sql(`CREATE TEMP TABLE history AS SELECT step, k, ${kind} AS op, ${entries.map(([name, [, value]]) => `${value} AS "${name}"`)}
    FROM range(400) a(k), range(${STEPS}) b(step) WHERE step = 0 OR ${draw(25, 4)} > 0`);

  async function written(table, ends, further, afterEach = '') {
    const all = Object.entries({ ...options, ...further }).map(([key, value]) => `'${key}' = '${value}'`);
    await sql(`CREATE TABLE ${table} (k INT, op STRING, ${entries.map(([name, [type]]) => `"${name}" ${type}`)},
      PRIMARY KEY (k) NOT ENFORCED) WITH (${all})`);
    // A large oldest run, which only a full compaction takes in.
    await sql(`INSERT INTO ${table} (k, op) SELECT -1 - (hash(n) % 2000000000)::INT, '+I' FROM range(4000) r(n)
      UNION ALL SELECT 1000, '+I'`);
    for (const [i, end] of ends.entries()) {
      await sql(`INSERT INTO ${table} SELECT * EXCLUDE (step) FROM history WHERE step >= ${ends[i - 1] ?? 0} AND step < ${end} ORDER BY step;
        ${i === 0 && !('write-only' in further) ? `CALL sys.compact('default.${table}')` : afterEach}`);
    }
    return sql(`SELECT t::STRING FROM ${table} AS t WHERE k >= 0 ORDER BY k`);
  }
  const oneByOne = Array.from({ length: STEPS }, (_, step) => step + 1);
  const expected = await written('reference', oneByOne, { 'write-only': true, 'deletion-vectors.enabled': false });
  expect(expected.length).toBeGreaterThan(100);
  expect(await written('batched', [1, STEPS], {})).toEqual(expected);
  expect(await written('partly', oneByOne, { 'num-sorted-run.compaction-trigger': 2, 'num-levels': 6 })).toEqual(
    expected,
  );
  expect(await written('fully', [2, 4, STEPS], {}, `CALL sys.compact('default.fully')`)).toEqual(expected);
});

const create = (columns, options) =>
  `CREATE TABLE t (k INT, ${columns}, op STRING, PRIMARY KEY (k) NOT ENFORCED) WITH ('bucket' = '1', 'rowkind.field' = 'op', 'merge-engine' = 'aggregation', ${options})`;

test('a product takes two retractions in one INSERT', async () => {
  const { sql } = await scratchLake();
  await sql(`${create('v INT', `'fields.v.aggregate-function' = 'product'`)};
    INSERT INTO t VALUES (1, 100, '+I'); INSERT INTO t VALUES (1, 5, '-D'), (1, 2, '-D')`);
  expect(await sql('SELECT v FROM t')).toEqual([[10]]);
});

test('a long changelog of one key is written as a few files', async () => {
  const { sql } = await scratchLake();
  await sql(`${create('v INT', `'fields.v.aggregate-function' = 'sum', 'write-only' = 'true'`)};
    INSERT INTO t SELECT 1, n // 2 + n % 2, ['-U', '+U'][1 + n % 2] FROM range(1000) r(n)`);
  expect(await sql('SELECT v, (SELECT count(*) FROM `t$files`) FROM t')).toEqual([[500, 3]]);
});

test('a removed row leaves nothing of a NOT NULL sum behind', async () => {
  const { sql } = await scratchLake();
  await sql(`${create('v INT NOT NULL', `'fields.v.aggregate-function' = 'sum', 'aggregation.remove-record-on-delete' = 'true'`)};
    INSERT INTO t VALUES (1, 5, '+I'); INSERT INTO t VALUES (1, 5, '-D'); INSERT INTO t VALUES (1, 3, '+I')`);
  expect(await sql('SELECT v FROM t')).toEqual([[3]]);
});
