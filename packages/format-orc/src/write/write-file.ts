import {
  type Column,
  type ColumnBatch,
  columnBytes,
  concatColumns,
  type Field,
  type OptionMap,
  sliceColumn,
} from '@lochan/core/internal';
import { WRITTEN_CHUNK_SIZE } from '../compression/chunks.js';
import { FOOTER, MAGIC, PAIR, POSTSCRIPT, STATISTICS, STRIPE } from '../layout/messages.js';
import { encodeMessage, encodePackedVarints } from '../layout/protobuf.js';
import { encodeTypes, orcTypeOf } from '../layout/type-tree.js';
import { LEGACY_ZONE_KEY } from '../time/timestamps.js';
import { encodeStripe } from './stripe-encoder.js';
import { writeSettings } from './write-settings.js';

const FORMAT_VERSION = [0, 12];
/** The least version that readers take to be free of the faults of early Hive writers. */
const WRITER_VERSION = 6;

export async function* writeFile(
  batches: AsyncIterable<ColumnBatch>,
  fields: readonly Field[],
  options: OptionMap,
): AsyncIterable<Uint8Array> {
  const settings = await writeSettings(fields, options);
  const root = orcTypeOf(fields);
  const types = encodeTypes(root);
  const totals = types.map(() => ({ values: 0, nulls: 0 }));
  const stripes: Uint8Array[] = [];
  let offset = MAGIC.length;
  yield Buffer.from(MAGIC);

  for await (const rows of groupIntoStripes(batches, settings.stripeBytes)) {
    const { streams, footer, counts } = encodeStripe(root, rows, settings);
    const dataLength = streams.reduce((sum, stream) => sum + stream.length, 0);
    stripes.push(
      encodeMessage({
        [STRIPE.offset]: offset,
        [STRIPE.indexLength]: 0,
        [STRIPE.dataLength]: dataLength,
        [STRIPE.footerLength]: footer.length,
        [STRIPE.rowCount]: rows.length,
      }),
    );
    totals.forEach((total, column) => {
      total.values += counts[column]?.values ?? 0;
      total.nulls += counts[column]?.nulls ?? 0;
    });
    offset += dataLength + footer.length;
    yield Buffer.concat([...streams, footer]);
  }

  const { legacyZoneName } = settings;
  const footer = settings.compress(
    encodeMessage({
      [FOOTER.headerLength]: MAGIC.length,
      [FOOTER.contentLength]: offset,
      [FOOTER.stripes]: stripes,
      [FOOTER.types]: types,
      [FOOTER.userMetadata]:
        legacyZoneName && encodeMessage({ [PAIR.name]: LEGACY_ZONE_KEY, [PAIR.value]: legacyZoneName }),
      [FOOTER.rowCount]: totals[0]?.values,
      [FOOTER.statistics]: totals.map(({ values, nulls }) =>
        encodeMessage({ [STATISTICS.valueCount]: values, [STATISTICS.hasNull]: Number(nulls > 0) }),
      ),
      // Without a row index, readers skip nothing inside the file. Paimon prunes by the statistics in its manifests.
      [FOOTER.rowIndexStride]: 0,
      [FOOTER.calendar]: settings.calendar,
      [FOOTER.softwareVersion]: 'Lochan',
    }),
  );
  const postscript = encodeMessage({
    [POSTSCRIPT.footerLength]: footer.length,
    [POSTSCRIPT.compression]: settings.codecNumber,
    [POSTSCRIPT.chunkSize]: WRITTEN_CHUNK_SIZE,
    [POSTSCRIPT.version]: encodePackedVarints(FORMAT_VERSION),
    [POSTSCRIPT.metadataLength]: 0,
    [POSTSCRIPT.writerVersion]: WRITER_VERSION,
    [POSTSCRIPT.magic]: MAGIC,
  });
  yield Buffer.concat([footer, postscript, Uint8Array.of(postscript.length)]);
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
