import type { Engine, OptionMap, PartitionKey, Table, Warehouse } from '@lochan/core/internal';

/** What a procedure runs in. */
export interface ProcedureContext {
  readonly warehouse: Warehouse;
  readonly engine: Engine;
  /** The database of a table that is named without one. */
  readonly database: string;
  /** The name that may stand before a database, besides `lochan` and `paimon`. */
  readonly catalog?: string;
  /** The branch of a table that is named without one. */
  readonly branch?: string;
  /** Whether arguments may name folders outside the warehouse. */
  readonly allowsHostPaths: boolean;
  /** Sees each argument that holds table options, and throws to refuse it. */
  checkOptions?(options: OptionMap): void;
  /** The partitions for which `condition`, a user's SQL on the partition columns, is true. */
  selectPartitions(table: Table, partitions: readonly PartitionKey[], condition: string): Promise<PartitionKey[]>;
  readonly signal?: AbortSignal;
  /** Tells the user something that is no part of the result. */
  notice(message: string): void;
}
