// A translated expression, and the templates from which larger ones are made.
import {
  closingBracket,
  type Fragment,
  generated,
  is,
  joinFragments,
  sql,
  stringToken,
  type Token,
} from '@lochan/sql/internal';
import { remembered } from '../runtime/routine.js';
import { type SqlType, storageOf, TYPES } from './sql-type.js';

/** How loosely a value's SQL holds together. SQL without a level needs no brackets anywhere. */
export const LEVEL = {
  LOOSEST: 0,
  OR: 1,
  AND: 2,
  NOT: 3,
  COMPARISON: 4,
  CONCATENATION: 5,
  SUM: 6,
  PRODUCT: 7,
} as const;

export interface Value {
  /** In DuckDB's dialect. */
  readonly sql: Fragment;
  readonly type: SqlType;
  readonly level?: number | undefined;
  /** Postgres's text for a literal, or null for NULL. */
  readonly constant?: string | null | undefined;
  /** Whether it is made of constants only. */
  readonly isFixed?: boolean;
  /** A literal without its cast, for a place where a column gives the type. The planner is quickest with these. */
  readonly bare?: Fragment;
  /** Set for a parameter that has no value yet, which learns its type from here. */
  readonly takeType?: (type: SqlType) => void;
  /** For a parameter that was sent as JSON: the same without a type. */
  readonly asWritten?: Value;
  /** The items of an ARRAY or ROW constructor. */
  readonly items?: readonly Value[];
  /** Postgres's exact text, where `sql` has other decimals. */
  readonly exactText?: () => Value;
  /** For `doc -> 'a' -> 0`: the document and the path, so that DuckDB can take all the steps at once. */
  readonly jsonPath?: { readonly root: Value; readonly path: string };
  /** For a set: a call of DuckDB's table function that gives the same rows without making a list of them. */
  readonly tableCall?: Fragment;
  /** What it means where a condition is wanted. */
  readonly asCondition?: () => Value;
  /** Whether it is written in a form of DuckDB's. Reading `type` may then cost a question to DuckDB. */
  readonly isDuckDbs?: boolean;
}

/** The value's SQL, in brackets if it holds together more loosely than `level`. */
export function operand(value: Value, level = Number.POSITIVE_INFINITY): Fragment {
  return value.level === undefined || value.level >= level ? value.sql : sql`(${value.sql})`;
}

/** The values' SQL, separated by commas. */
export const commas = (values: readonly Value[]): Fragment => joinFragments(values.map((value) => value.sql));

/** A constant of type text. */
export const textValue = (text: string, offset?: number): Value => ({
  sql: [stringToken(text, offset)],
  type: TYPES.text,
  constant: text,
  isFixed: true,
});

/** A constant of type int4. */
export function integerValue(value: number): Value {
  const level = value < 0 ? LEVEL.LOOSEST : undefined;
  return { sql: words(String(value)), type: TYPES.int4, constant: String(value), level, isFixed: true };
}

/** The tokens of SQL of our own. */
export const words = remembered((text) => generated(text));

export const NULL: Value = { sql: sql`NULL`, type: TYPES.unknown, constant: null, isFixed: true };

/** The same SQL labelled with another type. No cast is added. */
export const retyped = (value: Value, type: SqlType): Value => ({
  sql: value.sql,
  type,
  level: value.level,
  isFixed: value.isFixed ?? false,
});

/** DuckDB's own cast. */
export function plainCast(value: Value, type: SqlType): Value {
  return { sql: sql`CAST(${value.sql} AS ${words(storageOf(type))})`, type, isFixed: value.isFixed ?? false };
}

/** `left operator right`, where operators of one level group from the left. */
export function infix(type: SqlType, left: Value, operator: string, right: Value, level: number): Value {
  const leftLevel = level === LEVEL.COMPARISON ? level + 1 : level;
  const tokens = operand(left, leftLevel).concat(words(operator), operand(right, level + 1));
  return { sql: tokens, type, level, isFixed: Boolean(left.isFixed && right.isFixed) };
}

/** The conditions joined by AND or OR, in brackets where precedence needs them. */
export function joined(operator: 'AND' | 'OR', conditions: readonly Value[]): Value {
  const parts = conditions.map((condition) => operand(condition, LEVEL[operator]));
  return { sql: joinFragments(parts, words(operator)), type: TYPES.bool, level: LEVEL[operator] };
}

const indexOf = (token: Token) => Number(token.text.slice(1)) - 1;

const compile = remembered((template) => {
  const tokens = generated(template);
  const uses: number[] = [];
  const firstLambda = tokens.findIndex((token) => is(token, 'LAMBDA'));
  for (const [at, token] of tokens.entries()) {
    // Inside a lambda an operand is computed again for each item.
    if (token.kind === 'parameter')
      uses[indexOf(token)] = (uses[indexOf(token)] ?? 0) + (firstLambda >= 0 && at > firstLambda ? 2 : 1);
  }
  const open = tokens.findIndex((token) => is(token, '(', '['));
  const isCall =
    open <= 1 && !is(tokens[0], 'NOT', '-', '~') && closingBracket(tokens, Math.max(open, 0)) === tokens.length - 1;
  let cases = 0;
  const caseEnd = tokens.findIndex((token) => {
    cases += Number(is(token, 'CASE')) - Number(is(token, 'END'));
    return cases === 0;
  });
  const isAtom = isCall || caseEnd === tokens.length - 1;
  return { tokens, uses, level: isAtom ? undefined : LEVEL.LOOSEST };
});

const LONGEST_REPEATED = 120;
const UNREPEATABLE = new Set('SELECT UNNEST RANDOM UUID GEN_RANDOM_UUID UUIDV4 UUIDV7'.split(' '));

const cannotRepeat = ({ sql: tokens, isFixed }: Value): boolean =>
  tokens.length > LONGEST_REPEATED * (isFixed ? 4 : 1) ||
  tokens.some((token) => token.kind === 'word' && UNREPEATABLE.has(token.value));

/**
 * Lets `use` repeat its operands. Those that are long, random or a subquery are computed once, as the fields of a
 * struct that a lambda receives. Otherwise nested calls would grow exponentially.
 */
export function sharing(
  operands: readonly Value[],
  use: (...shared: Value[]) => Value,
  isRepeated = (_: number) => true,
): Value {
  if (!operands.some((value, at) => isRepeated(at) && cannotRepeat(value))) return use(...operands);
  const fields: Fragment[] = [];
  const names = operands.map((value, at): Value => {
    if (value.constant !== undefined || value.takeType) return value;
    const name = words(`a${at}`);
    fields.push(sql`${name}: ${value.sql}`);
    return { sql: sql`struct_extract(pg_shared, ${stringToken(`a${at}`)})`, type: value.type };
  });
  const body = use(...names);
  return { sql: sql`list_transform([{${joinFragments(fields)}}], lambda pg_shared: ${body.sql})[1]`, type: body.type };
}

/** Fills a template of DuckDB's SQL, in which `$1` stands for the first operand. */
export function make(type: SqlType, template: string, ...operands: Value[]): Value {
  const { tokens, uses, level } = compile(template);
  const fill = (...values: Value[]): Value => {
    const filled = tokens.flatMap((token, at) => {
      if (token.kind !== 'parameter') return token;
      const value = values[indexOf(token)] ?? NULL;
      return is(tokens[at - 1], '(', ',') && is(tokens[at + 1], ')', ',', 'AS') ? value.sql : operand(value);
    });
    return { sql: filled, type, level, isFixed: values.length > 0 && values.every((value) => value.isFixed) };
  };
  return sharing(operands, fill, (at) => (uses[at] ?? 0) > 1);
}

/** The array of what `change` makes of each item. */
export function mapItems(array: Value, change: (item: Value) => Value): Value {
  const changed = change({ sql: sql`pg_item`, type: array.type.element ?? TYPES.untyped });
  return {
    sql: sql`list_transform(${array.sql}, lambda pg_item: ${changed.sql})`,
    type: { name: 'array', element: changed.type },
  };
}

/** The items of an array of any dimensions, as one of one dimension. */
export function flattened(array: Value): Value {
  const { element } = array.type;
  return element?.element ? flattened(make(element, 'flatten($1)', array)) : array;
}

/** The fields of a record, in order. */
export function fieldsOf(record: Value): readonly Value[] {
  const field = (key: Value, type: SqlType) => make(type, 'struct_extract($1, $2)', record, key);
  const extracted = () =>
    record.type.fields?.map(({ name, type }, at) =>
      field(name === undefined ? integerValue(at + 1) : textValue(name), type),
    );
  return record.items ?? extracted() ?? [];
}

/** The texts joined, or NULL if any of them is NULL. */
export function concatenated(parts: readonly (Value | string)[]): Value {
  const values = parts.map((part) => (typeof part === 'string' ? textValue(part) : part));
  return values.reduce((left, right) => infix(TYPES.text, left, '||', right, LEVEL.CONCATENATION));
}
