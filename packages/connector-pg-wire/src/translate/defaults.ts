// The DEFAULT clauses of CREATE TABLE and ALTER TABLE. The lake computes each once and stores its value, never its SQL.
import { isVolatile } from '@lochan/connector-duckdb/internal';
import { isScalar } from '@lochan/core/internal';
import {
  type ColumnDefinition,
  type Fragment,
  joinFragments,
  nameToken,
  type Statement,
  sql,
} from '@lochan/sql/internal';
import { parseWhole } from '../syntax/parse.js';
import { parseExpression } from '../syntax/reader.js';
import type { SqlType } from '../values/sql-type.js';
import { scalarType } from './lookups.js';
import { type Scope, sameName } from './scope.js';
import { assigned, type Replace } from './writes.js';

/** Translates the constant defaults. Any other is left as written, for the lake to refuse. */
export function translateDefaults(
  scope: Scope,
  statement: Statement<'create-table' | 'alter-table'>,
  replace: Replace,
): void {
  const { environment } = scope;
  const translate = (tokens: Fragment | undefined, type: SqlType | undefined) => {
    if (!tokens || isVolatile(tokens)) return;
    const value = assigned(scope.value(parseWhole(environment.script, tokens, parseExpression)), type);
    replace(tokens, value.sql.length === 1 ? value.sql : sql`(${value.sql})`);
  };
  const define = (column: ColumnDefinition) => {
    if (isScalar(column.type)) translate(column.default, scalarType(column.type));
  };
  if (statement.kind === 'create-table') {
    statement.columns.forEach(define);
    return;
  }
  const { parts, offset } = statement.name;
  const reference = joinFragments(
    parts.map((part) => [nameToken(part, offset)]),
    sql`.`,
  );
  for (const action of statement.actions) {
    if (action.kind === 'add-column') define(action.column);
    if (action.kind !== 'set-default' || !action.default) continue;
    // MODIFY gives a new type together with the default.
    const name = action.column.parts.join('.');
    const retyped = statement.actions.find((other) => other.kind === 'retype-column' && other.column === action.column);
    const column = environment.table(reference, true)?.columns?.find((one) => sameName(one.name, name));
    translate(action.default, retyped ? undefined : column?.value.type);
  }
}
