import { type Field, isBinary, isText, KIND_FIELD, keyCopyOf, SEQUENCE_FIELD, type Table } from '@lochan/core/internal';
import { columnOf } from '../merge-engines/row-columns.js';

export interface StoredColumn {
  readonly field: Field;
  /** The engine's column that fills it. */
  readonly source: string;
}

/** The columns of the table's data files, in order. */
export function storedColumns(table: Table): StoredColumn[] {
  const values = table.schema.fields.map((field) => ({ field, source: columnOf(table, field) }));
  if (!table.shape.isKeyed) return values;
  const copied = table.options.get('data-file.thin-mode') ? [] : table.shape.keyFields;
  return [
    ...copied.map((field) => ({ field: keyCopyOf(field), source: columnOf(table, field) })),
    { field: SEQUENCE_FIELD, source: '_seq' },
    { field: KIND_FIELD, source: '_kind' },
    ...values,
  ];
}

/** A chain of additions would pass DuckDB's limit on nesting in a wide table. */
function balancedSum(terms: readonly string[]): string {
  if (terms.length <= 1) return terms[0] ?? '0';
  const half = terms.length >> 1;
  return `(${balancedSum(terms.slice(0, half))} + ${balancedSum(terms.slice(half))})`;
}

/** SQL for the bytes of a row's text and binary values. */
export function variableBytesSql(table: Table): string {
  const sizes = table.schema.fields.flatMap(({ type }, i) =>
    isText(type) || isBinary(type) ? `coalesce(${isText(type) ? 'strlen' : 'octet_length'}(c${i}), 0)` : [],
  );
  return balancedSum(sizes);
}

/** The select list of a data file's columns, as c0, c1, ..., from the engine's columns in a relation `_held`. */
export function storedColumnsSql(table: Table): string {
  return storedColumns(table)
    .map(({ source }, i) => `_held.${source} AS c${i}`)
    .join(', ');
}
