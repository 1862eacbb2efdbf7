import { type BinaryRowWriter, type PartitionKey, required, type Table } from '@lochan/core/internal';
import type { RowCallback } from '../connection/row-callbacks.js';
import { rowEncoder } from './row-encoder.js';

/** Numbers the partitions that a write meets, so that its rows can carry a small _part. */
export class PartitionNumbers {
  readonly #keys: PartitionKey[] = [];
  readonly #numbers = new Map<PartitionKey, number>();
  readonly #byHash = new Map<number, { bytes: Uint8Array; number: number }>();

  constructor(private readonly table: Table) {
    if (table.partitioning.fields.length === 0) this.numberOf(table.partitioning.keyOf([]));
  }

  keyOf(number: number): PartitionKey {
    return required(this.#keys[number], 'a numbered partition');
  }

  numberOf(partition: PartitionKey): number {
    const number = this.#numbers.get(partition) ?? this.#keys.push(partition) - 1;
    this.#numbers.set(partition, number);
    return number;
  }

  #numberOfRow(row: BinaryRowWriter): number {
    const hash = row.hash();
    const seen = this.#byHash.get(hash);
    if (seen && row.equals(seen.bytes)) return seen.number;
    const bytes = Buffer.from(row.bytes);
    const number = this.numberOf(
      this.table.partitioning.types.length.toString(16).padStart(8, '0') + bytes.toString('hex'),
    );
    this.#byHash.set(hash, { bytes, number });
    return number;
  }

  /** Takes the partition columns. */
  readonly callback: RowCallback = (chunk, results) => {
    const encode = rowEncoder(this.table.partitioning.types, chunk);
    for (let row = 0; row < results.length; row++) results[row] = this.#numberOfRow(encode(row));
  };
}
