// LOCHAN_SEED chooses other expressions, and LOCHAN_THOROUGH tries twenty times as many.
import pg from 'pg';
import { expect, test } from 'vitest';
import { sameAnswer, TEXT_VALUES } from '../../packages/connector-pg-wire/test/same-answer.js';
import { ExpressionMaker } from './expressions.js';
import { textRows, useTwoServers } from './two-servers.js';

const servers = useTwoServers();
const SEED = Number(process.env.LOCHAN_SEED ?? 1);
const ROUNDS = process.env.LOCHAN_THOROUGH ? 20 : 1;
const COLUMNS_PER_TABLE = 44;

test('random expressions over columns named by every non-reserved key word mean what they do in Postgres', async () => {
  const free = "SELECT word FROM pg_get_keywords() WHERE catcode IN ('U', 'C') ORDER BY 1";
  const words = (await textRows(servers.postgres, free)).map(([word]) => String(word));
  expect(words).toEqual(expect.arrayContaining(['zone', 'precision', 'between', 'values']));
  const maker = new ExpressionMaker(words, SEED);
  const clients = [servers.postgres, servers.lochan].map(
    (address) => new pg.Client({ ...address, types: TEXT_VALUES }),
  );
  const askBoth = (text) =>
    Promise.all(clients.map((client) => client.query({ text, rowMode: 'array' }).catch((error) => error)));
  const faults: string[] = [];
  let [asked, answered] = [0, 0];
  const check = async (text) => {
    const [expected, actual] = await askBoth(text);
    asked++;
    // Postgres may fail on a value, by an overflow for one, but never on the expression itself.
    if (expected instanceof Error)
      return expect((expected as pg.DatabaseError).code, `${text}: ${expected}`).toMatch(/^22/);
    answered++;
    if (actual instanceof Error || !sameAnswer(expected, actual))
      faults.push(
        `${text}\n  Postgres: ${JSON.stringify(expected.rows)}\n  Lochan:   ${actual.rows ? JSON.stringify(actual.rows) : actual}`,
      );
  };
  await Promise.all(clients.map((client) => client.connect()));
  try {
    await check("SET TimeZone = 'America/New_York'");
    for (let start = 0; start < words.length; start += COLUMNS_PER_TABLE) {
      const [table, columns] = [`shop.words_${start}`, words.slice(start, start + COLUMNS_PER_TABLE)];
      for (const statement of maker.table(table, columns)) await check(statement);
      for (const word of Array.from({ length: ROUNDS }, () => columns).flat()) {
        await check(`SELECT ${maker.around(word, columns)} FROM ${table} ORDER BY id`);
        const test = maker.around(word, columns, 'bool');
        if (test) await check(`SELECT id FROM ${table} WHERE ${test} ORDER BY id`);
      }
      const [first = ''] = columns;
      await check(`DELETE FROM ${table} WHERE id > 2 AND ${maker.around(first, columns, 'bool')}`);
      await check(`SELECT * FROM ${table} ORDER BY id`);
    }
  } finally {
    await Promise.all(clients.map((client) => client.end()));
  }
  expect(faults.slice(0, 30).join('\n'), `seed ${SEED}: ${faults.length} of ${answered} differ`).toBe('');
  expect(answered / asked).toBeGreaterThan(0.8);
});
