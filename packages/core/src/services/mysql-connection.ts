import { LochanError } from '../base/error/lochan-error.js';
import { integerOption } from '../schema/options/option-spec.js';
import { type OptionMap, parseOption } from '../schema/options/table-options.js';
import type { ServerAddress } from './jdbc-address.js';
import { parseTlsMode, readPemFile, type TlsMode } from './tls.js';

/** As the JDBC driver does, whatever the server's default. Otherwise a lone statement might never be committed. */
export const MYSQL_AUTOCOMMIT = 'SET autocommit = 1';

/** The JDBC driver also takes yes and no, in any case. */
function flag(properties: OptionMap, key: string): boolean | undefined {
  const parse = (text: string) => (/^(true|yes)$/i.test(text) ? true : /^(false|no)$/i.test(text) ? false : undefined);
  const text = properties[key];
  return text === undefined ? undefined : parseOption(key, { type: { expected: 'true or false', parse } }, text);
}

function tlsMode(properties: OptionMap): TlsMode {
  if (properties.sslMode !== undefined) return parseTlsMode(properties.sslMode);
  if (flag(properties, 'useSSL') === false) return 'disable';
  if (flag(properties, 'verifyServerCertificate')) return 'verify-ca';
  return flag(properties, 'requireSSL') ? 'require' : 'prefer';
}

/** What the JDBC drivers' properties ask for, as options of `mysql2`. Under `prefer`, the caller may drop `ssl`. */
export function mysqlConnectionOptions({ host, port, properties }: ServerAddress) {
  const keyStore = Object.keys(properties).find((key) => /^(trust|client)CertificateKeyStoreUrl$/.test(key));
  if (keyStore) {
    throw new LochanError(
      'not_supported',
      `Java key stores (${keyStore}) cannot be read. Set serverSslCert to a PEM file.`,
    );
  }
  const mode = tlsMode(properties);
  const ssl = {
    rejectUnauthorized: mode.startsWith('verify'),
    verifyIdentity: mode === 'verify-full',
    ca: properties.serverSslCert ? readPemFile(properties.serverSslCert, 'serverSslCert') : undefined,
  };
  const options = {
    host,
    port,
    user: properties.user,
    password: properties.password,
    ssl: mode === 'disable' ? undefined : ssl,
    charset: 'utf8mb4',
    connectTimeout: parseOption('connectTimeout', { type: integerOption(0) }, properties.connectTimeout ?? '10000'),
  };
  return { mode, options };
}
