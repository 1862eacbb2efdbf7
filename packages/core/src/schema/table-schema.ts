import type { OptionMap } from './options/table-options.js';
import type { Field } from './types/data-type.js';

/** One version of a table's columns, keys and options. */
export interface TableSchema {
  readonly id: number;
  readonly fields: readonly Field[];
  readonly highestFieldId: number;
  readonly partitionKeys: readonly string[];
  readonly primaryKeys: readonly string[];
  readonly options: OptionMap;
  readonly comment?: string;
  readonly timeMillis: number;
}

/** What a new table is made from. Field ids are given out at creation, so those passed here are ignored. */
export interface TableDefinition {
  readonly fields: readonly Field[];
  readonly partitionKeys?: readonly string[];
  readonly primaryKeys?: readonly string[];
  readonly options?: OptionMap;
  readonly comment?: string;
}
