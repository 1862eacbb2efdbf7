// A filter gives the same rows on a lake table as on a DuckDB table of the same rows, wherever the column stands.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withFastPaths } from '../../../../test/support/fast-paths.js';
import { scratchLake, valuesOf } from '../../../../test/support/scratch-lake.js';

const list = (text: string) => text.split(/\s*[;\n]\s*/);
const FLOATS = list("'-0.0'; 0; 0.1; -0.1; 16777216; 1e-45; 'NaN'; 'inf'; '-inf'");
const TIMES = list(`'1960-01-01 00:00:00.123456789'; '2024-03-10 02:30:00'; '2024-03-10 00:00:00'
  '2024-11-03 01:30:00.000001001'; '2024-11-03 05:30:00+00'; '2024-11-03 06:30:00+00'`);

const NUMBERS = list(`0; -0e0; 1; -128; 127.5; 300; -0.5; 0.1; 0.1e0; -0.1e0; 0.1::FLOAT; 0.10000000149011612e0; 1.249
  1.25; 1.251e0; '1'; 16777217; 16777217e0; 1e-46; 1e-45; 1e39; -1e39; 9007199254740993; 9007199254740992.5
  9007199254740992e0; 18446744073709551615::UBIGINT; -9223372036854775809; 'NaN'::DOUBLE; 'inf'::FLOAT; '-inf'::DOUBLE; true`);
const MOMENTS = [
  ...TIMES.flatMap((text) => ['', '::DATE', '::TIMESTAMP', '::TIMESTAMP_NS', '::TIMESTAMPTZ'].map((to) => text + to)),
  ...list(`'infinity'; '-infinity'; 'infinity'::DATE; '-infinity'::TIMESTAMP; 'infinity'::TIMESTAMPTZ; '5877641-06-25'
    '0001-01-01 (BC)'; '294246-01-01'; '1960-01-01 00:00:00.123'::TIMESTAMP_MS; '2024-03-10'::TIMESTAMP_S`),
];
const LONG = 'abcdefghijklmno';
const TEXTS =
  list(`''; ' '; 'a_c'; 'A'; 'a' || chr(0) || 'b'; '${LONG}pz'; '${LONG}😀z'; '${LONG}' || chr(1114111) || 'z'
  '${LONG}' || chr(55295) || 'z'; chr(65279) || 'a'; '\uffee'; '😀'; '10'`);
const WORDS = [
  ...TEXTS.map((text) => `(${text})`),
  ...list(`'a'; '${LONG}p'; '${LONG}q'; 'A_C' COLLATE NOCASE; 'á_c' COLLATE NOACCENT; 'b' COLLATE de; 10`),
];
const OTHERS = list("true; 'f'; 1; '10:00:00.0005'; TIME '10:00:00'; '24:00:00'; '\\xFF'::BLOB; 'a'");

const numeric = {
  literals: NUMBERS,
  forms: list('c::DOUBLE; c::FLOAT; TRY_CAST(c AS TINYINT); TRY_CAST(c AS DECIMAL(38, 1)); TRY_CAST(c AS HUGEINT)'),
};
const temporal = { literals: MOMENTS, forms: list('c::DATE; c::TIMESTAMP; c::TIMESTAMPTZ; c::TIMESTAMP_S') };
const textual = { literals: WORDS, forms: list('(c COLLATE NOCASE); (c COLLATE de); TRY_CAST(c AS INT)') };
const other = { literals: OTHERS, forms: ['c::VARCHAR'] };

/** Each type, the values that are stored, and the literals and casts that come near them. */
const TYPES = [
  ['TINYINT', list('-128; 0; 1; 127'), numeric],
  ['BIGINT', list('-9223372036854775808; 1; 16777217; 9007199254740992; 9007199254740993'), numeric],
  ['DECIMAL(30, 2)', list('-0.5; 0; 0.1; 1.25; 9007199254740992.5'), numeric],
  ['FLOAT', FLOATS, numeric],
  ['DOUBLE', FLOATS, numeric],
  ['STRING', TEXTS, textual],
  ['DATE', list("'1960-01-01'; '2024-03-10'; '2024-11-03'"), temporal],
  ['TIMESTAMP(3)', TIMES, temporal],
  ['TIMESTAMP(9)', TIMES, temporal],
  ['TIMESTAMP_LTZ(6)', TIMES, temporal],
  ['TIMESTAMP_LTZ(9)', TIMES, temporal],
  ['BOOLEAN', list('true; false'), other],
  ['TIME', list("'00:00:00'; '10:00:00'; '10:00:00.001'"), other],
  ['BYTES', list("''; 'a'; '\\xFF'"), other],
] as const;

/** Where the column stands. Keyed tables get every row twice, so that their files overlap. */
const LAYOUTS = {
  value: (format) => `) WITH ('file.format' = '${format}',`,
  partition: () => ') PARTITIONED BY (c) WITH (',
  'bucket key': () => ") WITH ('bucket' = '4', 'bucket-key' = 'c',",
  key: () => ", PRIMARY KEY (c, id)) WITH ('bucket' = '2', 'bucket-key' = 'c',",
  'second key': () => ", PRIMARY KEY (id, c)) WITH ('bucket' = '1', 'merge-engine' = 'partial-update',",
  'merged value': () => ", PRIMARY KEY (id)) WITH ('bucket' = '1',",
};

function conditions({ literals, forms }) {
  const anyType = fc.constantFrom(...NUMBERS, ...MOMENTS, ...WORDS, ...OTHERS, 'NULL');
  const literal = fc.oneof({ arbitrary: fc.constantFrom(...literals), weight: 9 }, anyType);
  const column = fc.oneof({ arbitrary: fc.constant('c'), weight: 4 }, fc.constantFrom(...forms));
  const sign = fc.constantFrom('=', '<>', '<', '<=', '>', '>=', 'IS DISTINCT FROM', 'IS NOT DISTINCT FROM');
  const pattern = fc.constantFrom('a_%', 'a%', `${LONG}pz%`, `${LONG}😀%`, 'a\\_%', '%');
  const single = fc.oneof(
    { arbitrary: fc.tuple(column, sign, literal).map((parts) => parts.join(' ')), weight: 5 },
    fc.tuple(literal, sign, column).map((parts) => parts.join(' ')),
    fc.tuple(column, literal, literal).map(([c, low, high]) => `${c} BETWEEN (${low}) AND (${high})`),
    fc.tuple(column, fc.array(literal, { minLength: 1, maxLength: 8 })).map(([c, values]) => `${c} IN (${values})`),
    literals === WORDS
      ? fc.tuple(column, pattern).map(([c, text]) => `${c} LIKE '${text}'`)
      : fc.constantFrom('c IS NULL', 'c IS NOT NULL'),
  );
  const joined = fc.tuple(single, fc.constantFrom('AND', 'OR', 'AND NOT'), single);
  return fc.oneof(
    { arbitrary: single, weight: 3 },
    joined.map(([a, joint, b]) => `(${a}) ${joint} (${b})`),
  );
}

async function tableOf(type: string, stored: readonly string[], layout: string, format = 'parquet') {
  const { session } = await scratchLake();
  await session.sql(`SET TimeZone = 'America/New_York';
    CREATE TABLE lake (id INT, c ${type}, v INT${LAYOUTS[layout](format)} 'write-only' = 'true')`);
  const rows = (v: number, shift = 0) =>
    stored.map((_, id) => `(${id}, ${stored[(id + shift) % stored.length]}, ${v})`);
  if (layout === 'value')
    for (const row of [...rows(1), '(99, NULL, 1)']) await session.sql(`INSERT INTO lake VALUES ${row}`);
  else await session.sql(`INSERT INTO lake VALUES ${rows(1)}`);
  if (LAYOUTS[layout](format).includes('PRIMARY'))
    await session.sql(`INSERT INTO lake VALUES ${rows(2, Number(layout === 'merged value'))}`);
  await session.sql('CREATE TEMP TABLE plain AS FROM lake');
  const ids = (from: string) => valuesOf(session, `SELECT id, v FROM ${from} ORDER BY id`);
  return { session, ids };
}

const isThorough = Boolean(process.env.LOCHAN_THOROUGH);
const PLACES = [...Object.keys(LAYOUTS).map((layout) => [layout, 'parquet']), ['value', 'orc'], ['value', 'avro']];
// The quick form tries each type as a key, and in one other place.
const CASES = TYPES.flatMap(([type, stored, family], at) =>
  PLACES.filter(([layout], place) => isThorough || layout === 'key' || place === at % PLACES.length)
    .filter(([layout]) => layout !== 'partition' || type !== 'BYTES')
    // Paimon's Avro files hold no nanoseconds.
    .filter(([, format]) => format !== 'avro' || !type.endsWith('(9)'))
    .map(([layout, format]) => ({ type, stored, family, layout, format })),
);

test.each(CASES)(
  'filters on a $type $layout in $format lose no row',
  async ({ type, stored, family, layout, format }) => {
    const { session, ids } = await tableOf(type, stored, layout, format);
    const agrees = async (where: string, isDelete: boolean) => {
      const expected = await ids(`plain WHERE ${where}`).catch(() => undefined);
      fc.pre(expected !== undefined);
      const found = await ids(`lake WHERE ${where}`).catch(async (error) => {
        // DuckDB may skip a cast that fails, where its own table's statistics decide the filter.
        const unpruned = withFastPaths({ 'pushed-filters': false }, () => ids(`lake WHERE ${where}`));
        fc.pre(await unpruned.then(Boolean, () => false));
        throw error;
      });
      expect(found).toEqual(expected);
      if (!isDelete || layout === 'second key') return;
      await session.sql('BEGIN');
      const deleted = await session.sql(`DELETE FROM lake WHERE ${where}`).finally(() => session.sql('ROLLBACK'));
      expect(deleted.rowCount).toBe(expected?.length);
    };
    const rarely = fc.nat(9).map((n) => n === 1);
    await fc.assert(fc.asyncProperty(conditions(family), rarely, agrees), {
      seed: 16,
      numRuns: isThorough ? 50 : 15,
      endOnFailure: true,
    });
  },
  120_000,
);

test.each([
  ['FLOAT', ['0.1'], 'c > 0.1::DOUBLE'],
  ['FLOAT', ['0.7'], 'c < 0.7::DOUBLE'],
  ['FLOAT', ['0.1'], 'c <> 0.1::DOUBLE AND c < 1e39'],
  ['DATE', ["'2024-01-01'"], "c < 'infinity' AND c > '-infinity'"],
  ['TIMESTAMP(3)', ["'2024-01-01'"], "c BETWEEN '-infinity' AND 'infinity'"],
  ['STRING', ["'\ufffd'"], "c = '\ud800'"],
])('a %s key of %s is found below a merge by %j', async (type, stored, where) => {
  const { ids } = await tableOf(type, stored, 'key');
  expect(await ids(`lake WHERE ${where}`)).toEqual([[0, 2]]);
});

test('a bound that is rounded outward still skips files', async () => {
  const { session } = await tableOf('FLOAT', ['0.1', '5'], 'value');
  expect(JSON.stringify(await valuesOf(session, 'EXPLAIN FROM lake WHERE c < 0.7::DOUBLE'))).toMatch(/1 of 3/);
});
