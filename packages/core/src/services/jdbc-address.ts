import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LochanError } from '../base/error/lochan-error.js';
import type { OptionMap } from '../schema/options/table-options.js';

export interface FileAddress {
  readonly kind: 'sqlite';
  readonly path: string;
}

export interface ServerAddress {
  readonly kind: 'postgresql' | 'mysql';
  readonly host: string;
  readonly port: number;
  readonly database: string;
  /** The driver's properties: the `jdbc.` options, and over them the address's own. They may hold a password. */
  readonly properties: OptionMap;
}

export type JdbcAddress = FileAddress | ServerAddress;

const FORMS = 'jdbc:sqlite:FILE, jdbc:postgresql://HOST:PORT/DATABASE or jdbc:mysql://HOST:PORT/DATABASE';

/** Parses the JDBC URL in the option `key`. Errors never quote it, as it may hold a password. */
export function parseJdbcAddress(options: OptionMap, key = 'uri'): JdbcAddress {
  const [, driver, rest = ''] = /^jdbc:(\w+):(.*)$/s.exec(options[key] ?? '') ?? [];
  if (driver === undefined)
    throw new LochanError('invalid_option', `A JDBC catalog needs the option ${key}: ${FORMS}.`);
  if (driver === 'sqlite') return { kind: 'sqlite', path: sqlitePath(rest) };
  if (driver === 'postgresql') return serverAddress('postgresql', rest, 5432, options, key);
  if (driver === 'mysql' || driver === 'mariadb') return serverAddress('mysql', rest, 3306, options, key);
  throw new LochanError('not_supported', `JDBC catalogs on ${driver} are not supported. Use ${FORMS}.`);
}

function sqlitePath(address: string): string {
  const [path = '', parameters = ''] = address.split('?');
  if (path === '' || path.includes(':memory:') || new URLSearchParams(parameters).get('mode') === 'memory') {
    throw new LochanError('not_supported', 'A catalog in memory would forget its tables. Use jdbc:sqlite:FILE.');
  }
  if (path.startsWith('file:/')) return fileURLToPath(path);
  return resolve(path.replace(/^file:/, ''));
}

function serverAddress(
  kind: ServerAddress['kind'],
  address: string,
  port: number,
  options: OptionMap,
  option: string,
): ServerAddress {
  const text = `jdbc:${address.startsWith('//') ? address : `//localhost/${address}`}`;
  if (/^\/\/[^/?]*,|^\w+:\/\//.test(address)) {
    throw new LochanError(
      'not_supported',
      `The option ${option} may name only one server. Name the primary, or a proxy.`,
    );
  }
  try {
    const url = new URL(text);
    const given = Object.entries(options).filter(([key]) => key.startsWith('jdbc.'));
    const properties = {
      ...Object.fromEntries(given.map(([key, value]) => [key.slice('jdbc.'.length), value])),
      ...(url.username && { user: decodeURIComponent(url.username) }),
      ...(url.password && { password: decodeURIComponent(url.password) }),
      ...Object.fromEntries(url.searchParams),
    };
    const host = url.hostname.replace(/^\[|\]$/g, '') || 'localhost';
    return {
      kind,
      host,
      port: Number(url.port || port),
      database: decodeURIComponent(url.pathname.slice(1)),
      properties,
    };
  } catch {
    throw new LochanError('invalid_option', `The option ${option} is malformed. Write ${FORMS}.`);
  }
}

/** Names the database for messages, without credentials. */
export function describeAddress(address: JdbcAddress): string {
  if (address.kind === 'sqlite') return `the SQLite file ${address.path}`;
  return `${address.kind === 'mysql' ? 'MySQL' : 'PostgreSQL'} at ${address.host}:${address.port}`;
}
