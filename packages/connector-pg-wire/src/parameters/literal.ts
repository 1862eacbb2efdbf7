import type { DuckDBType } from '@duckdb/node-api';
import { LochanError } from '@lochan/core';
import { type Fragment, generated, sql, stringToken } from '@lochan/sql/internal';
import { binaryToText } from '../decode/binary-input.js';
import { type Nested, parseArray } from '../decode/nested-text.js';
import { exactNumericType } from '../decode/numeric-type.js';
import { convertScalar, isNestedType, listText, textConverter } from '../decode/text-input.js';
import { utf8 } from '../protocol/byte-reader.js';
import type { BoundValue } from '../protocol/frontend.js';
import { duckTypeName, type PgType, pgType, pgTypeOf, TEXT, typeOfOid } from '../types/pg-type.js';

const UNKNOWN_OID = 705;
const TEXTUAL = new Set(['text', 'varchar', 'bpchar', 'name', 'char', 'json', 'jsonb']);
const INTEGERS = new Set(['int2', 'int4', 'int8']);

/** The types that the client declared. Undefined is for us to infer. */
export function declaredTypes(oids: readonly number[], count: number): (PgType | undefined)[] {
  return Array.from({ length: Math.max(count, oids.length) }, (_, index) => {
    const oid = oids[index] ?? 0;
    const type = typeOfOid(oid);
    if (type || oid === 0 || oid === UNKNOWN_OID) return type;
    throw new LochanError('not_supported', `The parameter $${index + 1} has the type ${oid}. Send it as text.`);
  });
}

/** Text takes the type that its place asks for, as it does when written as a literal. */
export function isFirm(type: PgType): boolean {
  return type.isArray || !TEXTUAL.has(type.scalar);
}

const typeTokens = new Map<string, Fragment>();

export function castTo(value: Fragment, type: string): Fragment {
  const tokens = typeTokens.get(type) ?? generated(type);
  if (type.length < 20) typeTokens.set(type, tokens);
  return sql`CAST(${value} AS ${tokens})`;
}

const castText = (text: string, type: string): Fragment => castTo([stringToken(text)], type);

function leaves(value: Nested): string[] {
  return Array.isArray(value) ? value.flatMap(leaves) : typeof value === 'string' ? [value] : [];
}

function depthOf(value: Nested | undefined): number {
  return Array.isArray(value) ? 1 + depthOf(value[0]) : 0;
}

/** A number keeps all its digits: as the column's own DECIMAL, `price > 1.005` would compare with 1.01. */
function declaredLiteral(text: string, { scalar, isArray }: PgType): Fragment {
  const nameFor = (values: string[]) =>
    scalar === 'numeric' ? exactNumericType(values) : duckTypeName(pgType(scalar));
  if (!isArray) return castText(convertScalar(text, scalar), nameFor([text]));
  const items = parseArray(text);
  if (items === undefined) throw new LochanError('invalid_value', `malformed array literal: "${text.slice(0, 100)}"`);
  return castText(listText(items, scalar), nameFor(leaves(items)) + '[]'.repeat(depthOf(items)));
}

/** Text in Postgres's spelling, as a value of the type that DuckDB inferred for its place. */
export function inferredLiteral(text: string, type: DuckDBType, offset: number): Fragment {
  const sent = pgTypeOf(type);
  if (isNestedType(type)) {
    const isNumbers = sent.scalar === 'numeric' && text.startsWith('{');
    return isNumbers ? declaredLiteral(text, sent) : castText(textConverter(type)(text), String(type));
  }
  // Only text takes nanoseconds to a column with a time zone.
  if (!isFirm(sent) || (sent.scalar === 'timestamptz' && /\.\d{7}/.test(text))) return [stringToken(text, offset)];
  if (sent.scalar === 'numeric' || INTEGERS.has(sent.scalar)) return declaredLiteral(text, sent);
  return castText(convertScalar(text, sent.scalar), String(type));
}

/** Whether DuckDB could read this text otherwise than Postgres, depending on the type that its place asks for. */
function dependsOnType(text: string): boolean {
  return /^\s*(?:[{[\\]|[+-]?\d*\.\d*(?:e[+-]?\d+)?\s*$|[+-]?\d+e[+-]?\d+\s*$|(?:on|off)$)| BC$/i.test(text);
}

export function needsInference({ format, bytes }: BoundValue, declared: PgType | undefined): boolean {
  if ((declared && isFirm(declared)) || bytes === null) return false;
  if (format === 'binary' && !declared) return true;
  const text = bytes.toString('latin1', Number(format === 'binary' && declared?.scalar === 'jsonb'), 80);
  return declared ? /^\s*[{[]/.test(text) : dependsOnType(text) || bytes.includes('\\');
}

/** The SQL that stands for a parameter's value. Without an inferred type, text is left for DuckDB to read. */
export function parameterLiteral(
  { format, bytes }: BoundValue,
  declared: PgType | undefined,
  inferred: DuckDBType | undefined,
  offset: number,
): Fragment {
  if (bytes === null) {
    if (declared && isFirm(declared)) return castTo(sql`NULL`, duckTypeName(declared));
    return inferred ? castTo(sql`NULL`, String(inferred)) : sql`NULL`;
  }
  const text =
    format === 'text' ? utf8(bytes) : binaryToText(bytes, declared ?? (inferred ? pgTypeOf(inferred) : TEXT));
  if (declared && isFirm(declared)) return declaredLiteral(text, declared);
  return inferred ? inferredLiteral(text, inferred, offset) : [stringToken(text, offset)];
}
