import { expect, test } from 'vitest';
import { mysqlConnectionOptions } from '../../src/services/mysql-connection.js';

const connectionOf = (properties) =>
  mysqlConnectionOptions({ kind: 'mysql', host: 'localhost', port: 3306, database: 'd', properties });

test.each([
  [{}, 'prefer'],
  [{ useSSL: 'False' }, 'disable'],
  [{ requireSSL: 'TRUE' }, 'require'],
  [{ verifyServerCertificate: 'yes' }, 'verify-ca'],
  [{ sslMode: 'VERIFY_IDENTITY', useSSL: 'false' }, 'verify-full'],
])('%o asks for %s', (properties, mode) => {
  expect(connectionOf(properties).mode).toBe(mode);
});

test.each([
  [{ requireSSL: 'on' }, 'invalid_option'],
  [{ connectTimeout: '10s' }, 'invalid_option'],
  [{ serverSslCert: '/absent.pem' }, 'file_not_found'],
])('%o is refused', (properties, code) => {
  expect(() => connectionOf(properties)).toThrow(expect.objectContaining({ code }));
});
