import type { ShapedOrders, Width } from '../../data/shapes.js';
import type { Group } from '../../measure/everyday-workloads.js';

/** How a group's table is declared, and how large it is at scale 1. */
export interface TableKind {
  readonly rows: number;
  readonly width: Width;
  readonly primaryKey: readonly string[];
  readonly partitionBy: readonly string[];
  readonly options: Record<string, string>;
}

/** One table of a round. */
export interface EverydayTable extends TableKind {
  readonly name: string;
  readonly input: ShapedOrders;
}

function table(primaryKey: string[], options: Record<string, string>, more: Partial<TableKind> = {}): TableKind {
  return { rows: 3_000_000, width: 'narrow', primaryKey, partitionBy: [], options, ...more };
}

const bucket = '2';

export const tableKinds: Record<Group, TableKind> = {
  default: table(['id'], {}),
  text: table(['code'], { bucket: '4' }),
  composite: table(['region', 'sold', 'id'], { bucket }),
  wide: table(['id'], { bucket }, { rows: 300_000, width: 'wide' }),
  partitions: table(['sold', 'id'], { bucket }, { partitionBy: ['sold'] }),
  files: table(['id'], { bucket, 'write-only': 'true' }, { rows: 300_000 }),
  vectors: table(['id'], { bucket, 'deletion-vectors.enabled': 'true' }),
  partial: table(['id'], { bucket, 'merge-engine': 'partial-update' }),
  aggregation: table(['id'], { bucket, 'merge-engine': 'aggregation', 'fields.cents.aggregate-function': 'sum' }),
  lookup: table(['id'], { bucket, 'changelog-producer': 'lookup' }),
  parquet: table([], { 'file.format': 'parquet' }),
  orc: table([], { 'file.format': 'orc' }),
  avro: table([], { 'file.format': 'avro' }),
  import: table([], {}),
};
