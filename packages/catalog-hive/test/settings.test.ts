import { expect, test } from 'vitest';
import { readMetastoreSettings } from '../src/metastore/settings.js';

const read = (options) => readMetastoreSettings({ uri: 'thrift://localhost', ...options });

test.each(['hive.metastore', 'metastore'])('a setting is read under the prefix %s', (prefix) => {
  expect(read({ [`${prefix}.client.socket.timeout`]: '20' }).socketTimeoutMillis).toBe(20_000);
  expect(read({ [`${prefix}.catalog.default`]: 'hive' }).endpoints).toEqual([{ host: 'localhost', port: 9083 }]);
  expect(() => read({ [`${prefix}.catalog.default`]: 'spark' })).toThrow(`${prefix}.catalog.default=spark`);
});
