import { listingSentence } from '../base/error/closest-name.js';
import { LochanError } from '../base/error/lochan-error.js';
import type { Field } from './types/data-type.js';

/** Finds the candidate with this name, ignoring case. An exact match wins; several inexact ones are an error. */
export function matchName<T>(name: string, candidates: readonly T[], nameOf: (candidate: T) => string): T | undefined {
  const exact = candidates.find((candidate) => nameOf(candidate) === name);
  if (exact !== undefined) return exact;
  const loose = candidates.filter((candidate) => nameOf(candidate).toLowerCase() === name.toLowerCase());
  if (loose.length > 1) {
    throw new LochanError(
      'ambiguous_name',
      `"${name}" could be ${loose.map(nameOf).join(' or ')}. Write it in its exact case.`,
    );
  }
  return loose[0];
}

export function findField(fields: readonly Field[], name: string): Field | undefined {
  return matchName(name, fields, (field) => field.name);
}

/** Finds a column by name, or throws `column_not_found`. `usedBy` starts the message: "The primary key". */
export function requireField(fields: readonly Field[], name: string, usedBy = 'The statement'): Field {
  const field = findField(fields, name);
  if (field) return field;
  const columns = listingSentence(
    'Columns',
    fields.map((known) => known.name),
  );
  throw new LochanError('column_not_found', `${usedBy} names the column "${name}", which does not exist. ${columns}`);
}

export type NameKind = 'database' | 'table' | 'branch' | 'tag' | 'consumer';

const MAX_NAME_BYTES = 200;

/** Whether the name is safe as one path segment: short, not only dots, no slash or control character. */
export function isSafeFileName(name: string): boolean {
  const fits = name.isWellFormed() && Buffer.byteLength(name) <= MAX_NAME_BYTES;
  return fits && !/^\.*$|[/\\\p{Cc}]/u.test(name);
}

function nameFault(kind: NameKind, name: string): string | undefined {
  if (name.trim() === '') return 'it is blank';
  if (!isSafeFileName(name))
    return `it must have at most ${MAX_NAME_BYTES} bytes, not only dots, and no slash or control character`;
  const isListed = kind === 'tag' || kind === 'branch';
  if (isListed && (name.includes(',') || name !== name.trim()))
    return 'procedures take lists of names, so it cannot hold a comma, or start or end with a space';
  if (kind === 'tag' || kind === 'consumer') return undefined;
  if (name.startsWith('.')) return 'a folder whose name starts with a dot is hidden';
  if (name.includes('$')) return '"$" starts the name of a branch or a system table';
  if (kind !== 'branch') return name.includes('.') ? 'a dot separates a database from a table' : undefined;
  if (name.toLowerCase() === 'main') return '"main" is the name of the main branch';
  return /^\d+$/.test(name) ? 'a name of digits alone would be taken for a snapshot id' : undefined;
}

/** Refuses a name that a new object of this kind cannot have. */
export function checkNewName(kind: NameKind, name: string): void {
  const fault = nameFault(kind, name);
  if (fault) throw new LochanError('invalid_name', `A ${kind} cannot be named ${JSON.stringify(name)}: ${fault}.`);
}
