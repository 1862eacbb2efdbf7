import type { DataType, Field } from './types/data-type.js';

export type ColumnPosition =
  { readonly kind: 'first' | 'last' } | { readonly kind: 'after' | 'before'; readonly column: string };

/** A column's name, then those of the ROW members inside it. `element` and `value` step into an ARRAY and a MAP. */
export type ColumnPath = readonly string[];

export type ColumnChange = { readonly path: ColumnPath } & (
  | { readonly kind: 'add-column'; readonly column: Omit<Field, 'id' | 'name'>; readonly position?: ColumnPosition }
  | { readonly kind: 'drop-column' }
  | { readonly kind: 'rename-column'; readonly newName: string }
  | { readonly kind: 'move-column'; readonly position: ColumnPosition }
  /** The column keeps its nullability. ROW members match by name, and new ones are added. */
  | { readonly kind: 'retype-column'; readonly type: DataType }
  | { readonly kind: 'set-nullable'; readonly nullable: boolean }
  | { readonly kind: 'comment-column'; readonly description: string | undefined }
  | { readonly kind: 'set-default'; readonly defaultValue: string | undefined }
);

/** The option `comment` is the table's comment, and `primary-key` gives an empty table or branch its key. */
export type SchemaChange =
  | ColumnChange
  | { readonly kind: 'set-option'; readonly key: string; readonly value: string }
  | { readonly kind: 'remove-option'; readonly key: string };
