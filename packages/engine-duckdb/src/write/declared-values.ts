// The values of text columns that were declared as json, jsonb, uuid or Postgres's char(n).
import { type DataType, type DeclaredType, isText, mapTextFields, type Table, undeclared } from '@lochan/core/internal';
import { mapLeaves } from '../sql-text/map-leaves.js';
import { quoteText } from '../sql-text/quote.js';
import { raise } from '../sql-text/raise.js';
import { checkedJson, jsonbText } from './json-input.js';

/** Postgres takes a hyphen after any group of four digits, and braces around the whole. */
const UUID_DIGITS = '(?:[0-9a-fA-F]{4}-?){7}[0-9a-fA-F]{4}';
const UUID_PATTERN = `^(?:${UUID_DIGITS}|\\{${UUID_DIGITS}\\})$`;
const UUID = new RegExp(UUID_PATTERN);

/** SQL for the form in which a value is stored. It fails for one that is not of the type. */
export function normalizedValue(value: string, declared: DeclaredType): string {
  if (declared === 'bpchar') return `rtrim(${value}, ' ')`;
  if (declared !== 'uuid') return `lochan_${declared}(${value})`;
  const invalid = `error('lochan:invalid_value: invalid input syntax for type uuid: "' || left(${value}, 100) || '"')`;
  const canonical = `CAST(CAST(replace(trim(${value}, '{}'), '-', '') AS UUID) AS VARCHAR)`;
  return `CASE WHEN NOT regexp_matches(${value}, ${quoteText(UUID_PATTERN)}) THEN ${invalid} ELSE ${canonical} END`;
}

/** The table as Java sees it, whose text columns take any text. */
export function withoutDeclaredTypes(table: Table): Table {
  return table.withSchema({ ...table.schema, fields: mapTextFields(table.schema.fields, undeclared) });
}

/** Whether `normalizedValue` would take the text. */
export function isValidAs(text: string, declared: DeclaredType | undefined): boolean {
  if (declared === 'uuid') return UUID.test(text);
  try {
    if (declared === 'json') checkedJson(text);
    if (declared === 'jsonb') jsonbText(text);
    return true;
  } catch {
    return false;
  }
}

/**
 * SQL that fails unless a stored value may stay as it is in a column of the type. JSON must be valid. A uuid or a
 * char(n) is compared as text, so it must be in its stored form too.
 */
export function checkedStoredValue(value: string, type: DataType): string {
  return mapLeaves(value, type, (leaf, leafType) => {
    const declared = isText(leafType) ? leafType.declared : undefined;
    if (!declared) return undefined;
    const normalized = normalizedValue(leaf, declared);
    if (declared === 'json' || declared === 'jsonb') return normalized;
    const form = declared === 'uuid' ? 'in lower case with hyphens' : 'without trailing spaces';
    const misspelled = raise('invalid_value', `Stored values must be ${form}. UPDATE them first.`);
    return `CASE WHEN ${normalized} <> ${leaf} THEN ${misspelled} ELSE ${leaf} END`;
  });
}
