import { type Field, KIND_FIELD, keyCopyOf, SEQUENCE_FIELD, type Table } from '@lochan/core/internal';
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
