import { resolve } from 'node:path';
import { parseJdbcAddress } from '@lochan/core/internal';
import { expect, test } from 'vitest';

test.each([
  ['jdbc:sqlite:lake/catalog.db', { kind: 'sqlite', path: resolve('lake/catalog.db') }],
  ['jdbc:sqlite:file:/data/a%20b.db?journal_mode=WAL', { path: '/data/a b.db' }],
  ['jdbc:postgresql:lake', { kind: 'postgresql', host: 'localhost', port: 5432, database: 'lake' }],
  ['jdbc:postgresql://[::1]:5433/my%20lake', { host: '::1', port: 5433, database: 'my lake' }],
  ['jdbc:mariadb://localhost/lake', { kind: 'mysql', port: 3306, properties: { user: 'option' } }],
  ['jdbc:mysql://localhost/lake?user=a&password=p%26q,r', { properties: { user: 'a', password: 'p&q,r' } }],
])('%s is understood', (uri, expected) => {
  expect(parseJdbcAddress({ uri, 'jdbc.user': 'option' })).toMatchObject(expected);
});

test.each([
  ['postgres://me:hidden@localhost/lake', 'invalid_option'],
  ['jdbc:mysql://localhost:port/lake?password=hidden', 'invalid_option'],
  ['jdbc:oracle:thin:me/hidden@localhost', 'not_supported'],
  ['jdbc:postgresql://localhost:1,localhost:2/lake?password=hidden', 'not_supported'],
  ['jdbc:sqlite::memory:', 'not_supported'],
])('%s is refused without being quoted', (uri, code) => {
  const refusal = expect.objectContaining({ code, message: expect.not.stringContaining('hidden') });
  expect(() => parseJdbcAddress({ uri })).toThrow(refusal);
});
