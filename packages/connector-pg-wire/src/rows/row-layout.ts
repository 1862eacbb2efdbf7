import type { ByteWriter } from '../protocol/byte-writer.js';
import { type Format, formatAt } from '../protocol/frontend.js';
import type { Batch, BatchColumn } from './batch.js';

/** How rows are sent: gives the function that writes one row of a batch as a message. */
export type RowLayout = (batch: Batch) => (out: ByteWriter, row: number) => void;

/** A count and then each value after its length: the body of a DataRow, and of a row in binary COPY. */
export function fieldsLayout(
  type: 'D' | 'd',
  columnCount: number,
  formats: readonly Format[],
  beforeRow?: () => void,
): RowLayout {
  const typeByte = type.charCodeAt(0);
  return (batch) => {
    const columns = Array.from({ length: columnCount }, (_, index) => batch.column(index, formatAt(formats, index)));
    return (out, row) => {
      const message = out.byte(typeByte).beginLength();
      beforeRow?.();
      out.int16(columnCount);
      for (let index = 0; index < columnCount; index++) {
        const { nulls, write } = columns[index] as BatchColumn;
        if (nulls.isNull(row)) {
          out.int32(-1);
          continue;
        }
        const value = out.beginLength();
        write(out, row);
        out.endValue(value);
      }
      out.endMessage(message);
    };
  };
}

/** A row layout that writes nothing, for rows that are not sent to the client. */
export const SKIP_ROWS: RowLayout = () => () => {};
