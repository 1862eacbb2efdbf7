import {
  type Column,
  type ColumnBatch,
  columnBytes,
  concatColumns,
  type Field,
  type OptionMap,
  sliceColumn,
  sumOf,
} from '@lochan/core/internal';
import { FOOTER, MAGIC, STATISTICS } from '../layout/messages.js';
import { orcTypeOf } from '../layout/type-tree.js';
import { readTail } from '../read/file-tail.js';
import { encodeStripe } from './stripe-encoder.js';
import { TailWriter } from './tail-writer.js';
import { writeSettings } from './write-settings.js';

/** Encodes the batches as an ORC file, and yields its bytes a stripe at a time. */
export async function* writeFile(
  batches: AsyncIterable<ColumnBatch>,
  fields: readonly Field[],
  options: OptionMap,
): AsyncIterable<Uint8Array> {
  const settings = await writeSettings(fields, options);
  const root = orcTypeOf(fields);
  const tail = new TailWriter(root, settings);
  yield Buffer.from(MAGIC);
  for await (const rows of groupIntoStripes(batches, settings.stripeBytes)) {
    const { streams, footer, counts } = encodeStripe(root, rows, settings);
    tail.addStripe(
      sumOf(streams, (stream) => stream.length),
      footer.length,
      rows.length,
    );
    tail.addCounts(counts);
    yield Buffer.concat([...streams, footer]);
  }
  yield tail.finish();
}

/** Joins files that `writeFile` gave. A stripe holds no offset into its file, so it is copied as it is. */
export async function* joinFiles(
  files: AsyncIterable<Uint8Array>,
  fields: readonly Field[],
  options: OptionMap,
): AsyncIterable<Uint8Array> {
  const tail = new TailWriter(orcTypeOf(fields), await writeSettings(fields, options));
  yield Buffer.from(MAGIC);
  for await (const bytes of files) {
    const read = async (offset: number, length: number) => bytes.subarray(offset, offset + length);
    const { stripes, footer } = await readTail({ path: 'A new ORC file', size: bytes.length, read });
    for (const { offset, footerOffset, footerLength, rowCount } of stripes) {
      tail.addStripe(footerOffset - offset, footerLength, rowCount);
      yield bytes.subarray(offset, footerOffset + footerLength);
    }
    tail.addCounts(
      footer.messages(FOOTER.statistics).map((column) => ({
        values: column.number(STATISTICS.valueCount),
        hasNull: column.number(STATISTICS.hasNull) > 0,
      })),
    );
  }
  yield tail.finish();
}

/** Regroups rows into struct columns that each take about `stripeBytes` in memory. */
async function* groupIntoStripes(batches: AsyncIterable<ColumnBatch>, stripeBytes: number): AsyncIterable<Column> {
  let parts: Column[] = [];
  let room = stripeBytes;
  for await (const { rowCount, columns } of batches) {
    const rows: Column = { kind: 'row', length: rowCount, members: columns };
    const rowBytes = columnBytes(rows) / rowCount;
    for (let start = 0; start < rowCount; ) {
      const count = Math.min(rowCount - start, Math.ceil(room / rowBytes));
      parts.push(sliceColumn(rows, start, start + count));
      start += count;
      room -= count * rowBytes;
      if (room > 0) continue;
      const stripe = concatColumns(parts);
      parts = [];
      room = stripeBytes;
      yield stripe;
    }
  }
  if (parts.length > 0) yield concatColumns(parts);
}
