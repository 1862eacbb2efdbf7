import type { OptionMap } from '../../schema/options/table-options.js';

/** For each partition of a log, by its number, the offset of the next record. */
export type LogOffsets = readonly number[];

/** A record to append. Without a partition, its key picks one; without either, any is taken. */
export interface NewLogRecord {
  readonly key: string | undefined;
  readonly value: string;
  readonly partition?: number;
}

/** A record as it was read. */
export interface LogRecord extends NewLogRecord {
  readonly partition: number;
  readonly offset: number;
}

/** Which log to open. */
export interface LogSettings {
  readonly servers: readonly string[];
  readonly topic: string;
  /** How many partitions the topic gets if it has to be made. */
  readonly partitions: number | undefined;
  /** The client's own properties. One that cannot be honoured is refused. */
  readonly properties: OptionMap;
}

/**
 * A partitioned log, such as a Kafka topic. No call is tried again: a failure that may pass has the code
 * `connection_failed`, and the store stays usable.
 */
export interface LogStore {
  /** Makes the topic, unless it exists. */
  create(): Promise<void>;
  /**
   * Appends durably, in order within each partition, and gives the offset after the last record by partition.
   * After a failure, each partition holds some first part of its records.
   */
  append(records: readonly NewLogRecord[]): Promise<ReadonlyMap<number, number>>;
  /** A number is a time in milliseconds, and finds the first record from then on, or else the end. */
  offsets(at: 'earliest' | 'latest' | number): Promise<LogOffsets>;
  /**
   * Some records from the offsets on, by partition, after waiting up to the given time for the first. `next` is
   * where to go on. Fails with `snapshot_expired` if an offset is not in the log.
   */
  read(
    from: ReadonlyMap<number, number>,
    waitMillis: number,
  ): Promise<{ records: LogRecord[]; next: ReadonlyMap<number, number> }>;
  /** What was saved for the property `group.id`, by partition. */
  savedOffsets(): Promise<ReadonlyMap<number, number>>;
  saveOffsets(offsets: ReadonlyMap<number, number>): Promise<void>;
  close(): Promise<void>;
}
