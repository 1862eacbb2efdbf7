import { type BinaryRowWriter, type PartitionKey, required, type Table, takesFastPath } from '@lochan/core/internal';
import { type RowCallback, vectorWords } from '../connection/row-callbacks.js';
import { mayHaveNulls, rowEncoder } from './row-encoder.js';

/** Numbers the partitions that a write meets, so that its rows can carry a small _part. */
export class PartitionNumbers {
  readonly #keys: PartitionKey[] = [];
  readonly #numbers = new Map<PartitionKey, number>();
  readonly #byHash = new Map<number, { bytes: Uint8Array; number: number }>();
  /** Where the partition is one INT or DATE, by its value. */
  readonly #byWord = new Map<number, number>();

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
    const { types } = this.table.partitioning;
    const encode = rowEncoder(types, chunk);
    const isOneWord = types.length === 1 && (types[0]?.kind === 'DATE' || types[0]?.kind === 'INT');
    if (!isOneWord || mayHaveNulls(chunk, 1) || !takesFastPath('integer-partitions')) {
      for (let row = 0; row < results.length; row++) results[row] = this.#numberOfRow(encode(row));
      return;
    }
    const words = vectorWords(chunk, 1, 4);
    for (let row = 0; row < results.length; row++) {
      const known = this.#byWord.get(words[row] as number);
      results[row] = known ?? this.#numberOfRow(encode(row));
      if (known === undefined) this.#byWord.set(words[row] as number, results[row] as number);
    }
  };
}
