import type { TableName } from '../../catalog/catalog.js';
import type { OptionMap } from '../../schema/options/table-options.js';
import type { Field } from '../../schema/types/data-type.js';

/** Bytes for a binary column, and text for any other. An instant is given in UTC, without an offset. */
export type SinkValue = string | Uint8Array | null;

/** Rows that have a value for each of a writer's `fields`. */
export interface SinkRows {
  /** `replaced` rows are the old forms of updated ones. Their keys go, unless a later row of the write has them. */
  readonly action: 'add' | 'delete' | 'replaced';
  readonly rows: readonly (readonly SinkValue[])[];
}

/** Writes some columns of one table. */
export interface SinkWriter {
  /** The columns that are written, in the order given. The others were placeholders. */
  readonly fields: readonly Field[];
  /** Whether rows can be deleted and replaced. */
  readonly takesUpdates: boolean;
  /** Applies the rows in order. A failure leaves none of them, unless `sink.parallelism` split them. */
  write(changes: AsyncIterable<SinkRows>): Promise<void>;
}

/** A table of another database. */
export interface SinkTable {
  /** The columns that take values, each with the type to which a value is cast on its way there. */
  readonly fields: readonly Field[];
  /** Refuses columns with which the options cannot be carried out. */
  writer(given: readonly Field[]): SinkWriter;
}

/** A database outside the lake that INSERT can write to. Every failure is a LochanError that holds no password. */
export interface Sink {
  /** `hints` override the options with which the sink was opened. */
  openTable(name: TableName, hints: OptionMap): Promise<SinkTable>;
  close(): Promise<void>;
}
