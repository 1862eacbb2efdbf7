import { shownType } from '@lochan/engine-duckdb/internal';
import {
  Cursor,
  closingBracket,
  errorAt,
  type Fragment,
  generated,
  is,
  isName,
  joinFragments,
  nameOf,
  nameToken,
  parseType,
  splitAtCommas,
  sql,
  stringToken,
  type Token,
} from '@lochan/sql/internal';
import type { Namespace } from '../session/catalogs.js';

/** `map(a, b)` is one entry to Spark and two lists to DuckDB. Only the type of `a` tells, so a macro decides. */
export const PAIR_MACRO = 'map_of_pair';

export const CREATE_PAIR_MACRO = `CREATE OR REPLACE TEMP MACRO ${PAIR_MACRO}${[
  ...['VARCHAR', 'BOOLEAN', 'TINYINT', 'SMALLINT', 'INTEGER', 'BIGINT', 'DOUBLE', 'DATE', 'TIMESTAMP'].map(
    (type) => `(k ${type}, v) AS MAP {k: v}`,
  ),
  '(k, v) AS map(k, v)',
].join(', ')}`;

const NESTED_TYPES = ['ARRAY', 'MAP', 'STRUCT', 'ROW', 'MULTISET'];
const FOREIGN_TYPES = ['TIMESTAMP_NTZ', 'TIMESTAMP_LTZ', 'BYTES', 'BYTE'];
const LITERAL_TYPES: Readonly<Record<string, string>> = { TIMESTAMP_NTZ: 'TIMESTAMP', TIMESTAMP_LTZ: 'TIMESTAMPTZ' };
/** Spark's `10L` and `1.5D`. */
const NUMBER_SUFFIXES = new Map(Object.entries({ Y: 'TINYINT', S: 'SMALLINT', L: 'BIGINT', F: 'FLOAT', D: 'DOUBLE' }));
const NAMESPACE_FUNCTIONS = ['CURRENT_DATABASE', 'CURRENT_SCHEMA', 'CURRENT_CATALOG'];
const CLOCK_FUNCTIONS = ['CURRENT_TIMESTAMP', 'CURRENT_TIME', 'LOCALTIMESTAMP'];

/** `positional` makes `struct(a, b)` a struct without names, which takes those of the column that it is written to. */
export interface SparkContext {
  readonly script: string;
  readonly positional: boolean;
  readonly namespace: Namespace;
}

function pairsOf(context: SparkContext, head: Token, items: readonly Fragment[]): [Fragment, Fragment][] {
  if (items.length % 2 === 1) {
    throw errorAt(
      context.script,
      head.offset,
      'syntax_error',
      `${head.text} takes its arguments in pairs: a key, then its value.`,
    );
  }
  return items.flatMap((item, index): [Fragment, Fragment][] => (index % 2 ? [] : [[item, items[index + 1] ?? []]]));
}

function mapOf(context: SparkContext, head: Token, items: readonly Fragment[]): Fragment {
  return sql`MAP {${joinFragments(pairsOf(context, head, items).map(([key, value]) => sql`(${key}): ${value}`))}}`;
}

function structOf(context: SparkContext, items: readonly Fragment[]): Fragment {
  const isLabelled = (item: Fragment) => is(item.at(-2), 'AS');
  if (context.positional && !items.some(isLabelled)) return sql`row(${joinFragments(items)})`;
  const members = items.map((item, index) => {
    const last = item.at(-1);
    const isColumn = item.every((token, at) =>
      at % 2 ? is(token, '.') : isName(token) && !is(token, 'NULL', 'TRUE', 'FALSE'),
    );
    const name = last && (isLabelled(item) || isColumn) ? nameOf(last) : `col${index + 1}`;
    return sql`${nameToken(name)}: ${isLabelled(item) ? item.slice(0, -2) : item}`;
  });
  return sql`{${joinFragments(members)}}`;
}

function construct(context: SparkContext, head: Token, bracket: Token, inside: Fragment): Fragment | undefined {
  const items = () => splitAtCommas(rewriteSparkSyntax(context, inside));
  if (bracket.text === '[')
    return is(head, 'MAP') && splitAtCommas(inside).length > 1 ? mapOf(context, head, items()) : undefined;
  if (is(head, 'ARRAY'))
    return is(inside[0], 'SELECT', 'FROM', 'WITH', 'VALUES') ? undefined : sql`[${joinFragments(items())}]`;
  if (is(head, 'STRUCT')) return structOf(context, items());
  if (is(head, ...CLOCK_FUNCTIONS)) return inside.length === 0 ? [head] : undefined;
  if (is(head, ...NAMESPACE_FUNCTIONS)) {
    const { catalog, database } = context.namespace;
    return [stringToken(is(head, 'CURRENT_CATALOG') ? catalog.name : database, head.offset)];
  }
  if (is(head, 'NAMED_STRUCT')) {
    return sql`{${joinFragments(pairsOf(context, head, items()).map(([name, value]) => sql`${name}: ${value}`))}}`;
  }
  const parts = items();
  if (parts.length !== 2 || (parts[0]?.length === 1 && !isName(parts[0][0]))) return mapOf(context, head, parts);
  return sql`${generated(is(inside[0], '[') ? 'map' : PAIR_MACRO, head.offset)}(${joinFragments(parts)})`;
}

/** Whether a type that DuckDB does not know starts here. After AS, a word alone is a type only if a bracket closes. */
function atForeignType(tokens: Fragment, at: number): boolean {
  const [token, next] = [tokens[at], tokens[at + 1]];
  if (is(token, ...NESTED_TYPES)) return is(next, '<');
  if (is(token, 'TIMESTAMP')) return is(tokens[at + (is(next, '(') ? 5 : 2)], 'LOCAL');
  return is(token, ...FOREIGN_TYPES) && (is(tokens[at - 1], '::') || (is(next, ')', '(') && inCast(tokens, at)));
}

function inCast(tokens: Fragment, at: number): boolean {
  for (let depth = 0, index = at; index > 0; index--) {
    depth += Number(is(tokens[index], ')')) - Number(is(tokens[index], '('));
    if (depth < 0) return is(tokens[index - 1], 'CAST', 'TRY_CAST');
  }
  return false;
}

/** Rewrites Spark's and Flink's constructors, type names and literals into DuckDB's. */
export function rewriteSparkSyntax(context: SparkContext, tokens: Fragment): Fragment {
  const output: (Token | Fragment)[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at] as Token;
    const next = tokens[at + 1];
    const mayBeType = is(tokens[at - 1], '::', 'AS');
    const isSuffixed =
      token.kind === 'number' && next?.kind === 'word' && next.offset === token.offset + token.text.length;
    const suffixType = isSuffixed ? NUMBER_SUFFIXES.get(next.value) : undefined;
    if (suffixType) {
      output.push(sql`CAST(${token} AS ${generated(suffixType)})`);
      at++;
    } else if (token.kind !== 'word' || is(tokens[at - 1], '.')) output.push(token);
    else if (mayBeType && atForeignType(tokens, at)) {
      const cursor = new Cursor(context.script, tokens);
      cursor.index = at;
      output.push(generated(shownType(parseType(cursor)), token.offset));
      at = cursor.index - 1;
    } else if (
      next &&
      is(next, '(', '[') &&
      is(token, 'ARRAY', 'MAP', 'STRUCT', 'NAMED_STRUCT', ...CLOCK_FUNCTIONS, ...NAMESPACE_FUNCTIONS)
    ) {
      const close = closingBracket(tokens, at + 1);
      const made = mayBeType
        ? tokens.slice(at, close + 1)
        : construct(context, token, next, tokens.slice(at + 2, close));
      output.push(made ?? token);
      if (made) at = close;
    } else {
      const literalType = next?.kind === 'string' ? LITERAL_TYPES[token.value] : undefined;
      output.push(literalType ? generated(literalType, token.offset) : token);
    }
  }
  return output.flat();
}
