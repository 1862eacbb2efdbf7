import { type Cursor, closingBracket, is, parseType } from '@lochan/sql/internal';
import type { TypeName } from './tree.js';
import { lowerName } from './words.js';

const UNITS = ['YEAR', 'MONTH', 'DAY', 'HOUR', 'MINUTE', 'SECOND'] as const;

function parseModifiers(cursor: Cursor): number[] {
  if (!cursor.at('(')) return [];
  const close = closingBracket(cursor.tokens, cursor.index);
  const inside = cursor.tokens.slice(cursor.index + 1, close);
  cursor.index = close + 1;
  return inside
    .map(({ text }) => text)
    .join('')
    .split(',')
    .map(Number);
}

/** The `DAY TO SECOND(2)` after an interval. */
export function parseIntervalUnits(cursor: Cursor): Pick<TypeName, 'units' | 'modifiers'> {
  const first = cursor.acceptAny(...UNITS);
  const last = first && cursor.accept('TO') ? cursor.acceptAny(...UNITS) : undefined;
  const units = [first, last].flatMap((unit) => unit?.toLowerCase() ?? []);
  return { units, modifiers: units.at(-1) === 'second' ? parseModifiers(cursor) : [] };
}

/** Reads a type, such as `timestamp(3) with time zone[]`. */
export function parseTypeName(cursor: Cursor): TypeName {
  if (lowerName(cursor.peek()) === 'pg_catalog' && is(cursor.peek(1), '.')) cursor.index += 2;
  const start = cursor.index;
  const tokens = () => cursor.tokens.slice(start, cursor.index);
  if (is(cursor.peek(), 'ARRAY', 'MAP', 'STRUCT', 'ROW', 'MULTISET') && is(cursor.peek(1), '<')) {
    parseType(cursor);
    return { name: 'nested', modifiers: [], units: [], dimensions: 0, tokens: tokens() };
  }
  let name = cursor.peek()?.text === '"char"' ? cursor.next().text : cursor.name().toLowerCase();
  if (name === 'double' && cursor.accept('PRECISION')) name += ' precision';
  else if (/^(n?char|character|bit)$/.test(name) && cursor.accept('VARYING')) name += ' varying';
  let modifiers: readonly number[] = parseModifiers(cursor);
  let units: readonly string[] = [];
  if (name === 'interval' && modifiers.length === 0) ({ units, modifiers } = parseIntervalUnits(cursor));
  if (cursor.accept('WITH', 'TIME', 'ZONE') || cursor.accept('WITH', 'LOCAL', 'TIME', 'ZONE')) name += 'tz';
  else cursor.accept('WITHOUT', 'TIME', 'ZONE');
  let dimensions = Number(cursor.accept('ARRAY') && !cursor.at('['));
  for (; cursor.at('['); dimensions++) cursor.index = closingBracket(cursor.tokens, cursor.index) + 1;
  // Inside Postgres, `_int4` is `int4[]`.
  if (name.startsWith('_')) return { name: name.slice(1), modifiers, units, dimensions: 1, tokens: tokens() };
  return { name, modifiers, units, dimensions, tokens: tokens() };
}
