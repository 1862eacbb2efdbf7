import { type Field, required } from '@lochan/core/internal';
import { indexOfColumnName, listNames } from './staging/column-names.js';
import { fileError, type Staging } from './staging/staged-rows.js';
import type { WantedColumn } from './values/column-values.js';

export interface MatchedColumn extends WantedColumn {
  /** The column's name as the table spells it. */
  readonly name: string;
}

/** Pairs a file's columns with a table's. Columns left over on both sides are refused: one was likely renamed. */
export function matchColumns(names: readonly string[], fields: readonly Field[], staging: Staging): MatchedColumn[] {
  const known = fields.map((field) => field.name);
  const found = names.map((name) => indexOfColumnName(known, name));
  const twice = found.find((index, at) => index >= 0 && found.indexOf(index) < at);
  if (twice !== undefined) {
    const rivals = listNames(names.filter((_, at) => found[at] === twice));
    throw fileError(
      `The file's columns ${rivals} both match the table's "${known[twice]}". Rename one.`,
      'ambiguous_name',
    );
  }
  const unknown = names.filter((_, at) => found[at] === -1);
  const missing = fields.filter((_, at) => !found.includes(at));
  const missingNames = listNames(missing.map((field) => field.name));
  if (unknown.length > 0 && missing.length > 0) {
    throw fileError(
      `The file has ${listNames(unknown)}, which the table has not, and lacks the table's ${missingNames}. ` +
        'Rename the columns in the file, or use --no-header if it has no header.',
      'column_not_found',
    );
  }
  const needed = missing.find((field) => !field.type.nullable && field.defaultValue === undefined);
  if (needed) throw fileError(`The file lacks the column "${needed.name}", which cannot be NULL.`, 'null_not_allowed');
  if (unknown.length > 0) staging.notice(`Left out ${listNames(unknown)}: the table has no such column.`);
  if (missing.length > 0) staging.notice(`The file lacks ${missingNames}; its rows get NULL or the default there.`);
  return found.flatMap((index, position) => {
    const field = fields[index];
    return field ? [{ name: field.name, position, target: field.type }] : [];
  });
}

/** Resolves the columns that a flag names to the file's own spelling of them. Throws if one is missing. */
export function resolveFlagColumns(names: readonly string[], wanted: readonly string[], flag: string): string[] {
  return wanted.map((name) => {
    const index = indexOfColumnName(names, name);
    if (index >= 0) return required(names[index]);
    throw fileError(`${flag} names "${name}", but the file's columns are ${listNames(names)}.`, 'column_not_found');
  });
}
