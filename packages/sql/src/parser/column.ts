import { type Fragment, is } from '../lexer/token.js';
import type { ColumnDefinition } from '../syntax/clauses.js';
import type { Cursor } from './cursor.js';
import { parseType } from './data-type.js';

const UNENFORCEABLE = ['UNIQUE', 'CHECK', 'REFERENCES', 'FOREIGN'];
const AFTER_DEFAULT = ['NOT', 'COMMENT', 'PRIMARY', 'CONSTRAINT', 'FIRST', 'AFTER', ...UNENFORCEABLE];

/** Throws if a UNIQUE, CHECK or FOREIGN KEY constraint comes next. */
export function refuseConstraint(cursor: Cursor): void {
  if (!is(cursor.peek(), ...UNENFORCEABLE)) return;
  throw cursor.error(
    'not_supported',
    'A Paimon table has no UNIQUE, CHECK or FOREIGN KEY constraints. Use a PRIMARY KEY and NOT NULL, or leave it out.',
  );
}

function refuseComputed(cursor: Cursor): void {
  if (!is(cursor.peek(), 'AS', 'GENERATED', 'METADATA')) return;
  throw cursor.error(
    'not_supported',
    'Computed, generated and metadata columns are not supported. Compute the value when you write it.',
  );
}

/** Parses the expression after DEFAULT. */
export function parseDefault(cursor: Cursor): Fragment {
  return cursor.expression(...AFTER_DEFAULT);
}

/** Parses the string after COMMENT, with or without `=`. */
export function parseComment(cursor: Cursor): string {
  cursor.accept('=');
  return cursor.string();
}

/** Parses a column definition. `isKey` tells whether it says PRIMARY KEY. */
export function parseColumn(cursor: Cursor): ColumnDefinition & { readonly isKey: boolean } {
  const name = cursor.qualifiedName();
  refuseComputed(cursor);
  let type = parseType(cursor);
  let comment: string | undefined;
  let defaultValue: Fragment | undefined;
  let isKey = false;
  for (;;) {
    if (cursor.accept('CONSTRAINT')) cursor.name();
    refuseConstraint(cursor);
    refuseComputed(cursor);
    if (cursor.accept('NOT', 'NULL')) type = { ...type, nullable: false };
    else if (cursor.accept('COMMENT')) comment = cursor.string();
    else if (cursor.accept('DEFAULT')) defaultValue = parseDefault(cursor);
    else if (cursor.accept('PRIMARY', 'KEY')) isKey = true;
    else if (!cursor.accept('NOT', 'ENFORCED') && !cursor.accept('NULL')) break;
  }
  return { name, type, comment, default: defaultValue, isKey };
}
