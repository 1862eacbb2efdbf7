import { type DuckDBType, DuckDBTypeId } from '@duckdb/node-api';
import type { RawVector } from './raw-vector.js';

/** Where each row of a list, array or map has its items. */
export interface ListLayout {
  readonly items: RawVector;
  start(row: number): number;
  length(row: number): number;
}

/** The child vector of a LIST or ARRAY vector, and where each row's items lie in it. */
export function listLayout(vector: RawVector, type: DuckDBType): ListLayout {
  if (type.typeId === DuckDBTypeId.ARRAY) {
    return { items: vector.arrayChild(type.length), start: (row) => row * type.length, length: () => type.length };
  }
  const entries = vector.data(16);
  return {
    items: vector.listChild(),
    start: (row) => entries.getUint32(row * 16, true),
    length: (row) => entries.getUint32(row * 16 + 8, true),
  };
}
