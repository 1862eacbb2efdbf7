import { LochanError } from '@lochan/core/internal';
import { quoteBytes, quoteText } from '@lochan/engine-duckdb/internal';
import { type Fragment, generated, parameterIndex, stringToken } from '@lochan/sql/internal';
import { type Parameter, SqlExpression } from '../session/host-api.js';

const MAX_DEPTH = 100;

function numberLiteral(value: number | bigint): string {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return value < 0 ? `(${value})` : String(value);
  return `CAST('${value}' AS DOUBLE)`;
}

function literal(value: Parameter | undefined, depth: number): string {
  if (value === null) return 'NULL';
  if (typeof value === 'boolean') return String(value);
  if (typeof value === 'string') return quoteText(value);
  if (typeof value === 'number' || typeof value === 'bigint') return numberLiteral(value);
  if (value instanceof SqlExpression) return `(${value.sql})`;
  if (value instanceof Uint8Array) return quoteBytes(value);
  if (value instanceof Date && !Number.isNaN(value.getTime()))
    return `make_timestamptz(${BigInt(value.getTime()) * 1000n})`;
  const inner = (item: Parameter) => literal(item, depth + 1);
  if (typeof value === 'object' && depth < MAX_DEPTH) {
    if (Array.isArray(value)) return `[${value.map(inner).join(', ')}]`;
    if (value instanceof Map)
      return `MAP {${[...value].map(([key, item]) => `${inner(key)}: ${inner(item)}`).join(', ')}}`;
    const members = Object.entries(value).map(([name, item]) => `${quoteText(name)}: ${inner(item)}`);
    if (members.length > 0) return `{${members.join(', ')}}`;
  }
  throw new LochanError(
    'invalid_argument',
    `${String(value)} cannot be the value of a parameter. For no value, pass null.`,
  );
}

/** Replaces each parameter with its value as a literal, so that filters on parameters prune files too. */
export function bindParameters(query: Fragment, values: readonly Parameter[]): Fragment {
  if (values.length === 0) return query;
  return query.flatMap((token) => {
    const index = token.kind === 'parameter' ? parameterIndex(token) : values.length;
    if (index >= values.length) return token;
    const value = values[index];
    return typeof value === 'string' ? stringToken(value, token.offset) : generated(literal(value, 0), token.offset);
  });
}
