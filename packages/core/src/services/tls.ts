import { readFileSync } from 'node:fs';
import { LochanError } from '../base/error/lochan-error.js';

/** `prefer` and `require` encrypt without checking the server; the last two check its issuer, and then its name. */
export type TlsMode = 'disable' | 'prefer' | 'require' | 'verify-ca' | 'verify-full';

/** The spellings of the drivers of PostgreSQL, MySQL and MariaDB. */
const MODES: Readonly<Record<string, TlsMode>> = {
  disable: 'disable',
  disabled: 'disable',
  allow: 'prefer',
  prefer: 'prefer',
  preferred: 'prefer',
  require: 'require',
  required: 'require',
  trust: 'require',
  'verify-ca': 'verify-ca',
  'verify-full': 'verify-full',
  'verify-identity': 'verify-full',
};

export function parseTlsMode(text: string): TlsMode {
  const mode = MODES[text.toLowerCase().replace('_', '-')];
  if (mode) return mode;
  throw new LochanError(
    'invalid_option',
    `"${text}" is no SSL mode. Use ${[...new Set(Object.values(MODES))].join(', ')}.`,
  );
}

/** The certificates or the key in the file that an option names. */
export function readPemFile(path: string, option: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (cause) {
    throw new LochanError('file_not_found', `Cannot read ${path}, which ${option} names.`, { cause });
  }
}
