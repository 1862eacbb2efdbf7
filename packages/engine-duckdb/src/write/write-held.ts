import {
  allFinished,
  BIGINT,
  BinaryRowWriter,
  bucketId,
  type Column,
  columnFromDatums,
  compareRows,
  type DataType,
  type Datum,
  type Field,
  type FileChanges,
  fixedBucket,
  groupBy,
  isTimestamp,
  required,
  type Table,
  TINYINT,
} from '@lochan/core/internal';
import { slotsOfRange } from '../files/columnar/shred.js';
import { DynamicBuckets } from './dynamic-buckets.js';
import type { HeldRow, HeldRows } from './held-rows.js';
import {
  existingFilesIn,
  NEW_CHANGELOG,
  NEW_DATA,
  nextSequence,
  numberAppended,
  type WriteContext,
} from './write-context.js';

/** Gives a function that takes these fields' values from a row. */
function picker({ schema }: Table, fields: readonly Field[]): (row: HeldRow) => Datum[] {
  const positions = fields.map((field) => schema.fields.indexOf(field));
  return (row) => positions.map((at) => row[at] ?? null);
}

function storedColumn(type: DataType, values: readonly Datum[]): Column {
  if (!isTimestamp(type)) return columnFromDatums(type, values);
  // A checked timestamp has no digits past its precision, so the division is exact.
  const nanosPerUnit = type.precision > 3 ? 1000n : 1_000_000n;
  return columnFromDatums(
    BIGINT,
    values.map((nanos) => (nanos === null ? null : (nanos as bigint) / nanosPerUnit)),
  );
}

function columnsOf(table: Table, rows: readonly HeldRow[], sequence: bigint): Column[] {
  const column = (type: DataType, at: number) =>
    storedColumn(
      type,
      rows.map((row) => row[at] ?? null),
    );
  const { fields } = table.schema;
  const sequences = columnFromDatums(BIGINT, new Array(rows.length).fill(sequence));
  return [...fields.map(({ type }, at) => column(type, at)), sequences, column(TINYINT, fields.length)];
}

/** Writes rows from memory, as `writeKeyed` or `writeAppend` would write them from a temporary table. */
export async function writeHeld(context: WriteContext, { rows }: HeldRows): Promise<Partial<FileChanges>> {
  const { view, partitions, writer, sequenceGap } = context;
  const { table } = view;
  const { partitionFields, bucketFields, keyFields, bucketMode, isKeyed } = table.shape;
  const [partitionOf, bucketKeyOf, keyOf] = [
    picker(table, partitionFields),
    picker(table, bucketFields),
    picker(table, keyFields),
  ];
  const placed = rows.map((row) => ({ row, partition: table.partitioning.keyOf(partitionOf(row)), bucket: 0 }));
  const written = [...new Set(placed.map(({ partition }) => partition))];
  const existing = await existingFilesIn(context, written);
  const dynamic = bucketMode === 'dynamic' ? await DynamicBuckets.load(context, written) : undefined;
  if (dynamic || bucketMode === 'fixed') {
    const [hasher, types] = [new BinaryRowWriter(bucketFields.length), bucketFields.map(({ type }) => type)];
    for (const place of placed) {
      const hash = hasher.writeRow(types, bucketKeyOf(place.row)).hash();
      const part = partitions.numberOf(place.partition);
      place.bucket = dynamic ? dynamic.assign(part, hash) : fixedBucket(hash, table.options.get('bucket'));
    }
  }
  const sequence = nextSequence(existing) + sequenceGap;
  const buckets = [...groupBy(placed, bucketId).values()].map((members) => {
    const { partition, bucket } = required(members[0]);
    const sorted = members.map(({ row }) => row).sort((a, b) => compareRows(keyOf(a), keyOf(b)));
    const batch = { columns: columnsOf(table, sorted, sequence), rows: slotsOfRange(0, sorted.length).rows };
    return { part: partitions.numberOf(partition), bucket, batches: [batch] };
  });
  const keepsInput = isKeyed && table.options.get('changelog-producer') === 'input';
  const writeFiles = async () => {
    const [added, changelog] = await allFinished([
      writer.writeBatches(buckets, NEW_DATA),
      keepsInput ? writer.writeBatches(buckets, NEW_CHANGELOG) : [],
    ]);
    return { added: isKeyed ? added : numberAppended(added, existing), changelog };
  };
  return dynamic ? dynamic.withIndexFiles(writeFiles) : writeFiles();
}
