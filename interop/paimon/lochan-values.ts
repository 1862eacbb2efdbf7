// Values into and out of Lochan's SQL, as text, so that no digit is lost on the way.
import { type DuckDBType, DuckDBTypeId as Id } from '@duckdb/node-api';
import { quoteBytes, quoteName, quoteText } from '@lochan/engine-duckdb/internal';
import type { Value } from './value.js';

type Struct = Record<string, Value>;

/** An SQL expression of the type. */
export function literal(value: Value, type: DuckDBType): string {
  return `CAST(${value === null ? 'NULL' : uncast(value, type)} AS ${type})`;
}

function uncast(value: Value, type: DuckDBType): string {
  switch (type.typeId) {
    case Id.LIST:
      return `[${(value as Value[]).map((element) => literal(element, type.valueType))}]`;
    case Id.MAP: {
      const pairs = value as [Value, Value][];
      return `MAP {${pairs.map(([key, item]) => `${literal(key, type.keyType)}: ${literal(item, type.valueType)}`)}}`;
    }
    case Id.STRUCT: {
      const field = (name: string) => literal((value as Struct)[name] ?? null, type.typeForEntry(name));
      return `{${type.entryNames.map((name) => `${quoteText(name)}: ${field(name)}`)}}`;
    }
    case Id.BLOB:
      return quoteBytes(Buffer.from(String(value), 'hex'));
    case Id.TIMESTAMP_TZ:
      return quoteText(`${value}+00`);
    default:
      return quoteText(String(value));
  }
}

/** An expression that gives another's value in the form that `parseShown` takes. */
export function show(expression: string, type: DuckDBType, depth = 0): string {
  const item = `item${depth}`;
  switch (type.typeId) {
    case Id.LIST:
      return `list_transform(${expression}, lambda ${item}: ${show(item, type.valueType, depth + 1)})`;
    case Id.MAP: {
      const key = show(`${item}.key`, type.keyType, depth + 1);
      const value = show(`${item}.value`, type.valueType, depth + 1);
      return `list_transform(map_entries(${expression}), lambda ${item}: {'key': ${key}, 'value': ${value}})`;
    }
    case Id.STRUCT: {
      const field = (name: string) => show(`(${expression}).${quoteName(name)}`, type.typeForEntry(name), depth);
      const fields = type.entryNames.map((name) => `${quoteText(name)}: ${field(name)}`);
      return `CASE WHEN ${expression} IS NOT NULL THEN {${fields}} END`;
    }
    case Id.BLOB:
      return `lower(hex(${expression}))`;
    case Id.FLOAT:
      return `CAST(CAST(${expression} AS DOUBLE) AS VARCHAR)`;
    default:
      return `CAST(${expression} AS VARCHAR)`;
  }
}

const oddFloats: Record<string, string> = {
  nan: 'NaN',
  '-nan': 'NaN',
  inf: 'Infinity',
  '-inf': '-Infinity',
  '-0.0': '-0.0',
};

export function parseShown(shown: unknown, type: DuckDBType): Value {
  if (shown === null) return null;
  const text = typeof shown === 'string' ? shown : '';
  switch (type.typeId) {
    case Id.LIST:
      return (shown as unknown[]).map((element) => parseShown(element, type.valueType));
    case Id.MAP:
      return (shown as Struct[])
        .map(({ key, value }) => [parseShown(key, type.keyType), parseShown(value, type.valueType)])
        .sort(([a], [b]) => (String(a) < String(b) ? -1 : 1));
    case Id.STRUCT:
      return Object.fromEntries(
        type.entryNames.map((name) => [name, parseShown((shown as Struct)[name], type.typeForEntry(name))]),
      );
    case Id.BOOLEAN:
      return text === 'true';
    case Id.TINYINT:
    case Id.SMALLINT:
    case Id.INTEGER:
    case Id.BIGINT:
    case Id.HUGEINT:
      return Number.isSafeInteger(Number(text)) ? Number(text) : text;
    case Id.FLOAT:
    case Id.DOUBLE:
      return oddFloats[text] ?? Number(text);
    case Id.DECIMAL:
      // DuckDB leaves out the zero of a decimal that has no integer digits.
      return text.replace(/^(-?)\./, '$10.');
    case Id.TIMESTAMP_TZ:
      return text.replace(/\+00$/, '');
    default:
      return text;
  }
}
