import { closestName, type Datum, type Field, LochanError, STRING } from '@lochan/core/internal';
import { BRANCH_PROCEDURES } from './definitions/branches.js';
import { COMPACT } from './definitions/compact.js';
import { EXPIRY_PROCEDURES } from './definitions/expiry.js';
import { MERGE_BRANCH } from './definitions/merge.js';
import { MIGRATION_PROCEDURES } from './definitions/migrate.js';
import { PROGRESS_PROCEDURES } from './definitions/progress.js';
import { REPAIR } from './definitions/repair.js';
import { ROLLBACK_PROCEDURES } from './definitions/rollback.js';
import { TAG_PROCEDURES } from './definitions/tags.js';
import { type Procedure, signatureOf } from './registry/procedure.js';

/** Every procedure, by subject. */
export const PROCEDURES: readonly Procedure[] = [
  ...BRANCH_PROCEDURES,
  MERGE_BRANCH,
  ...TAG_PROCEDURES,
  ...ROLLBACK_PROCEDURES,
  COMPACT,
  ...EXPIRY_PROCEDURES,
  ...PROGRESS_PROCEDURES,
  ...MIGRATION_PROCEDURES,
  REPAIR,
];

/** Every name that can be called, aliases included, sorted. */
export function procedureNames(): string[] {
  return PROCEDURES.flatMap(({ name, aliases }) => [name, ...aliases]).sort();
}

/** Finds a procedure by name or alias, in any case, with or without `sys.` and a catalog. Throws if there is none. */
export function requireProcedure(qualifiedName: string | readonly string[]): Procedure {
  const parts = typeof qualifiedName === 'string' ? qualifiedName.split('.') : qualifiedName;
  const [name = '', database = 'sys'] = parts.map((part) => part.toLowerCase()).toReversed();
  const found = PROCEDURES.find((procedure) => procedure.name === name || procedure.aliases.includes(name));
  if (found && database === 'sys') return found;
  const meant = closestName(name, procedureNames());
  throw new LochanError(
    'function_not_found',
    `There is no procedure ${parts.join('.')}. ${meant ? `Did you mean sys.${meant}?` : 'SHOW PROCEDURES lists them.'}`,
  );
}

/** The result of SHOW PROCEDURES. */
export function showProcedures(): { readonly fields: readonly Field[]; readonly rows: readonly (readonly Datum[])[] } {
  return {
    fields: ['procedure_name', 'usage', 'summary'].map((name, id) => ({ id, name, type: STRING })),
    rows: procedureNames().map((name) => {
      const procedure = requireProcedure(name);
      return [name, signatureOf({ ...procedure, name }), procedure.summary];
    }),
  };
}
