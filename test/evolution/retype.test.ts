import { expect, test } from 'vitest';
import { scratchLake } from '../support/scratch-lake.js';

/** The old type, a value, the new type, and the value's text afterwards; none if the change must be refused. */
const CHANGES = [
  ['BIGINT', '-2147483648', 'INT', '-2147483648'],
  ['BIGINT', '2147483648', 'INT'],
  ['SMALLINT', '128', 'TINYINT'],
  ['INT', '16777216', 'FLOAT', '16777216.0'],
  ['INT', '16777217', 'FLOAT'],
  ['BIGINT', '9223372036854775807', 'DOUBLE'],
  ['INT', '1000', 'DECIMAL(5, 2)'],
  ['INT', '1', 'BOOLEAN', 'true'],
  ['INT', '2', 'BOOLEAN'],
  ['INT', '123', 'VARCHAR(2)'],
  ['BIGINT', '86400', 'TIMESTAMP', '1970-01-02 00:00:00'],
  ['BOOLEAN', 'true', 'INT', '1'],
  ['BOOLEAN', 'true', 'DECIMAL(2, 2)'],
  ['DOUBLE', '2', 'INT', '2'],
  ['DOUBLE', '2.5', 'INT'],
  ['DOUBLE', '2147483648', 'INT'],
  ['FLOAT', '2147483648', 'INT'],
  ['DOUBLE', 'NaN', 'BIGINT'],
  ['DOUBLE', '0.5', 'FLOAT', '0.5'],
  ['DOUBLE', '1e300', 'FLOAT'],
  ['DOUBLE', '0.1', 'DECIMAL(3, 1)', '0.1'],
  ['DOUBLE', '0.15', 'DECIMAL(3, 1)'],
  ['DOUBLE', '1', 'BOOLEAN'],
  ['DECIMAL(10, 2)', '1.50', 'DECIMAL(2, 1)', '1.5'],
  ['DECIMAL(10, 2)', '1.55', 'DECIMAL(10, 1)'],
  ['DECIMAL(10, 2)', '3.00', 'INT', '3'],
  ['DECIMAL(10, 2)', '3.01', 'INT'],
  ['DECIMAL(10, 2)', '0.10', 'DOUBLE', '0.1'],
  ['DECIMAL(38, 0)', '12345678901234567890123', 'DOUBLE'],
  ['STRING', '-120', 'INT', '-120'],
  ['STRING', '007', 'INT'],
  ['STRING', '1.9', 'INT'],
  ['STRING', '3000000000', 'INT'],
  ['STRING', '1.5', 'DECIMAL(4, 2)', '1.50'],
  ['STRING', '1.555', 'DECIMAL(4, 2)'],
  ['STRING', '1e-1', 'DOUBLE', '0.1'],
  ['STRING', '9007199254740993', 'DOUBLE'],
  ['STRING', 'maybe', 'BOOLEAN'],
  ['STRING', 'äö', 'VARCHAR(2)', 'äö'],
  ['STRING', 'ab', 'CHAR(3)'],
  ['STRING', 'äö', 'VARBINARY(3)'],
  ['STRING', '2024-01-31', 'DATE', '2024-01-31'],
  ['STRING', '2024-01-31 10:00:00', 'DATE'],
  ['STRING', '20240131', 'DATE'],
  ['STRING', '10:00:00.5', 'TIME(3)', '10:00:00.5'],
  ['STRING', '10:00:00.5', 'TIME(0)'],
  ['STRING', '2024-01-31 10:00:00.1234', 'TIMESTAMP(3)'],
  ['STRING', '2024-01-31 10:00:00.1230', 'TIMESTAMP(3)', '2024-01-31 10:00:00.123'],
  ['BYTES', 'ab', 'STRING', 'ab'],
  ['BYTES', '\\xFF', 'STRING'],
  ['BYTES', 'ab', 'BINARY(3)'],
  ['DATE', '2024-01-31', 'TIMESTAMP', '2024-01-31 00:00:00'],
  ['DATE', '2024-01-31', 'VARCHAR(4)'],
  ['TIME(3)', '10:00:00.5', 'TIME(0)'],
  ['TIMESTAMP', '2024-01-31', 'DATE', '2024-01-31'],
  ['TIMESTAMP', '2024-01-31 10:00', 'DATE'],
  ['TIMESTAMP', '2024-01-31 10:00', 'TIME'],
  ['TIMESTAMP', '2024-01-31 10:00:00.0001', 'TIMESTAMP(3)'],
  ['TIMESTAMP', '9999-12-31', 'TIMESTAMP(9)'],
  ['TIMESTAMP(9)', '2024-01-31 10:00:00.000000001', 'TIMESTAMP'],
  ['TIMESTAMP(9)', '1960-01-31 10:00:00.001', 'TIMESTAMP(3)', '1960-01-31 10:00:00.001'],
  ['TIMESTAMP', '2024-01-31 10:00', 'TIMESTAMP_LTZ', '2024-01-31 10:00:00+00'],
  ['TIMESTAMP_LTZ', '2024-01-31 10:00:00+00', 'DATE'],
  ['TIMESTAMP_LTZ', '2024-01-31 10:00:00.0001+00', 'TIMESTAMP_LTZ(3)'],
];

test.each([
  ['a column', (type) => type, (value) => value, ''],
  ['an array element', (type) => `ARRAY<${type}>`, (value) => `[${value}, NULL]`, '[1]'],
])('a new type keeps the value of %s, or is refused', async (_, typeOf, literalOf, path) => {
  const { sql } = await scratchLake();
  await sql(`CREATE TABLE t (${CHANGES.map(([from], i) => `c${i} ${typeOf(from)}`)})`);
  await sql(`INSERT INTO t SELECT ${CHANGES.map(([, value]) => literalOf(`'${value}'`))}`);
  await sql('INSERT INTO t (c0) VALUES (NULL)');
  const outcomes = [];
  for (const [i, [from, value, to]] of CHANGES.entries()) {
    const text = await sql(`ALTER TABLE t ALTER COLUMN c${i} TYPE ${typeOf(to)}`).then(
      async () => (await sql(`SELECT max(c${i}${path})::VARCHAR FROM t`))[0],
      (error) => (error.code === 'invalid_value' ? [] : [error.message]),
    );
    outcomes.push([from, value, to, ...text]);
  }
  expect(outcomes).toEqual(CHANGES);
});
