import {
  type ByteRange,
  type ColumnBatch,
  columnAs,
  columnBytes,
  type DataType,
  decodePart,
  type Field,
  type OptionMap,
  type SeekableFile,
} from '@lochan/core/internal';
import { processZoneName, zoneOffset } from '../time/time-zone.js';
import { hasLegacyInstants, LEGACY_ZONE_KEY } from '../time/timestamps.js';
import { columnReader, neededColumns } from './column-reader.js';
import { readTail } from './file-tail.js';
import { MAX_STEP } from './scalar-readers.js';
import { loadStripe } from './stripe.js';

const BATCH_BYTES = 8 << 20;
/** Until a batch has shown how wide the rows are, they are taken to be this many times their stored size. */
const ASSUMED_EXPANSION = 16;
const MAX_FIRST_BATCH = 2048;

const rowsThatFit = (rowBytes: number) => Math.max(1, Math.min(MAX_STEP, Math.floor(BATCH_BYTES / rowBytes)));

/** Reads the fields from an ORC file as column batches, or only from the stripes of a byte range. */
export async function* readBatches(
  file: SeekableFile,
  fields: readonly Field[],
  options: OptionMap,
  { offset, length }: ByteRange = { offset: 0, length: file.size },
): AsyncIterable<ColumnBatch> {
  const tail = await readTail(file);
  const rowType: DataType = { kind: 'ROW', fields, nullable: false };
  const columns = new Set(neededColumns(tail.root, rowType));
  const legacyZone = hasLegacyInstants(options)
    ? () => decodePart('its time zone', () => zoneOffset(tail.userMetadata.get(LEGACY_ZONE_KEY) ?? processZoneName()))
    : undefined;

  for (const location of tail.stripes) {
    // A stripe that claims to lie outside the file belongs to the last range, which then reports it.
    const start = Math.min(location.offset, file.size - 1);
    if (location.rowCount === 0 || start < offset || start >= offset + length) continue;
    const stripe = await loadStripe(tail, location, columns);
    const readRows = columnReader('', tail.root, rowType, { stripe, legacyZone });
    const storedRowBytes = (location.footerOffset - location.offset) / location.rowCount;
    let step = Math.min(MAX_FIRST_BATCH, rowsThatFit(storedRowBytes * ASSUMED_EXPANSION));
    for (let left = location.rowCount; left > 0; ) {
      const rows = columnAs('row', readRows(Math.min(step, left)));
      left -= rows.length;
      step = rowsThatFit(columnBytes(rows) / rows.length);
      yield { rowCount: rows.length, columns: rows.members };
    }
  }
}
