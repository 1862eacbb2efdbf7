// Gives a statement Postgres's meanings. Each query and expression in it is parsed (`syntax/`), its names are bound to
// typed columns (here), and each operator and function is chosen by its operands' types from one table (`functions/`).
// What comes out is SQL in which DuckDB computes what Postgres would. For example, with `n` an integer column:
//   n / 2.0 > '1'    becomes    a decimal quotient of CAST("n" AS DECIMAL(10,0)) and 2.0, compared with 1
import { type Fragment, joinFragments, nameToken, type Statement, sql, type Token } from '@lochan/sql/internal';
import { parseWhole } from '../syntax/parse.js';
import { parseExpression, parseQuery } from '../syntax/reader.js';
import { TYPES } from '../values/sql-type.js';
import { outputOf } from '../values/text-of.js';
import { plainCast, type Value, words } from '../values/value.js';
import { translateDefaults } from './defaults.js';
import { translateExpression } from './expressions.js';
import { translateQuery } from './queries.js';
import { type Column, type Environment, type Finish, type Rows, Scope } from './scope.js';
import { asColumn } from './select-list.js';
import { type Replace, translateWrite } from './writes.js';

export interface Translated {
  readonly tokens: Fragment;
  /** Of the result, where translation knows them. */
  readonly columns: readonly Column[] | undefined;
}

const newScope = (environment: Environment) =>
  new Scope(environment, { expression: translateExpression, query: translateQuery });

/** Whether the wire would send it as JSON, where Postgres sends `(1,a)` or `{{1,2},{3,4}}`. */
function isSentAsText({ value }: Column): boolean {
  if (value.isDuckDbs || value.type.native) return false;
  const { fields, element } = value.type;
  return fields !== undefined || (element !== undefined && /^(array|record)$/.test(element.name));
}

/** Such columns become text only outside the query, which may sort by them. */
function withTextColumns({ sql: tokens, columns }: Rows): Rows {
  if (!columns?.some(isSentAsText)) return { sql: tokens, columns };
  const names = columns.map((_, at) => words(`c${at}`));
  const items = columns.map((column, at) => {
    const name = names[at] ?? [];
    return sql`${isSentAsText(column) ? outputOf({ sql: name, type: column.value.type }).sql : name} AS ${nameToken(column.name)}`;
  });
  return {
    sql: sql`SELECT ${joinFragments(items)} FROM (${tokens}) AS pg_result(${joinFragments(names)})`,
    columns: columns.map((column) =>
      isSentAsText(column) ? { name: column.name, value: { type: TYPES.text } } : column,
    ),
  };
}

/** A lake column of JSON or UUIDs is text in DuckDB. As DuckDB's own type, it is known for what it is in a temporary copy. */
const asStoredColumn: Finish = (value, index) => {
  if (value.isDuckDbs || value.type.storage !== 'VARCHAR') return asColumn(value, index);
  return plainCast(value, { name: value.type.name });
};

/** An expression that names no column. */
export function translateAlone(environment: Environment, tokens: Fragment): Value {
  return newScope(environment).value(parseWhole(environment.script, tokens, parseExpression));
}

function translateParts(
  environment: Environment,
  statement: Statement,
  replace: Replace,
): readonly Column[] | undefined {
  const scope = newScope(environment);
  const query = (tokens: Fragment) => parseWhole(environment.script, tokens, parseQuery);
  switch (statement.kind) {
    case 'query': {
      const rows = withTextColumns(scope.rows(query(statement.query), asColumn));
      replace(statement.query, rows.sql);
      return rows.columns;
    }
    case 'create-table':
    case 'create-view': {
      if (statement.kind === 'create-table') translateDefaults(scope, statement, replace);
      if (!statement.query) return undefined;
      const isLakeTable = statement.kind === 'create-table' && !statement.temporary;
      const rows = scope.rows(query(statement.query), isLakeTable ? asColumn : asStoredColumn);
      replace(statement.query, rows.sql);
      return isLakeTable ? rows.columns : undefined;
    }
    case 'alter-table':
      translateDefaults(scope, statement, replace);
      return undefined;
    case 'call':
      for (const { value } of statement.arguments) replace(value, translateAlone(environment, value).sql);
      return undefined;
    case 'insert':
    case 'update':
    case 'delete':
    case 'merge':
      return translateWrite(scope, statement, replace);
    default:
      return undefined;
  }
}

export function translateStatement(environment: Environment, statement: Statement): Translated {
  const { tokens: written } = statement.source;
  if (statement.kind === 'explain') {
    const inner = statement.statement;
    const head = written.slice(0, -inner.source.tokens.length);
    return { tokens: head.concat(translateStatement(environment, inner).tokens), columns: undefined };
  }
  const replacements = new Map<Token | undefined, { length: number; by: Fragment }>();
  const columns = translateParts(environment, statement, (part, by) =>
    replacements.set(part[0], { length: part.length, by }),
  );
  if (replacements.size === 0) return { tokens: written, columns };
  const pieces: Fragment[] = [];
  for (let at = 0; at < written.length; ) {
    const replacement = replacements.get(written[at]);
    pieces.push(replacement?.by ?? written.slice(at, at + 1));
    at += replacement?.length ?? 1;
  }
  return { tokens: joinFragments(pieces, []), columns };
}
