// INT96 is the nanosecond of the day in eight little-endian bytes, then the Julian day in four. DuckDB cannot write
// it, and drops the nanoseconds when it reads it, so in both directions the twelve bytes travel as another type.
import { type Codec, LochanError, required } from '@lochan/core/internal';
import { floorDivide, floorModulo } from '../../sql-text/floor-arithmetic.js';
import { DATA_PAGE, ENCODING, PAGE } from './metadata.js';
import type { PageRecoder } from './recode-pages.js';
import type { SchemaNode } from './schema-tree.js';

export const JULIAN_DAY_OF_1970 = 2_440_588;
const NANOS_PER_DAY = 86_400_000_000_000;

/** SQL for the HUGEINT nanoseconds of an INT96 that was read as an INTERVAL of months, days and milliseconds. */
export function nanosOfInt96Interval(value: string): string {
  const part = (name: string) => `date_part('${name}', ${value})`;
  const lowWord = `((${part('year')} * 12 + ${part('month')}) & 4294967295)`;
  const day = `${part('hour')} * 3600000 + ${part('minute')} * 60000 + ${part('millisecond')}`;
  // Java's writer can leave the nanosecond of the day negative, and DuckDB reads the day as unsigned.
  const signedDay = `(xor(${day}, 2147483648) - 2147483648)`;
  const nanoOfDay = `${part('day')} * 4294967296 + ${lowWord}`;
  return `(CAST(${signedDay} - ${JULIAN_DAY_OF_1970} AS HUGEINT) * ${NANOS_PER_DAY} + (${nanoOfDay}))`;
}

/** SQL for a decimal that Parquet stores in 16 big-endian bytes, of which the last 12 are the INT96 backwards. */
export function int96DecimalOfNanos(value: string): string {
  const day = `CAST(${floorDivide(value, NANOS_PER_DAY)} + ${JULIAN_DAY_OF_1970} AS INTEGER)`;
  return `CAST(${day} * 18446744073709551616 + ${floorModulo(value, NANOS_PER_DAY)} AS DECIMAL(38,0))`;
}

/** Turns the pages that DuckDB wrote for `int96DecimalOfNanos` into INT96 pages. */
export function int96Recoder(leaf: SchemaNode, codec: Codec): PageRecoder {
  return (header, stored) => {
    if (header.struct(PAGE.data)?.number(DATA_PAGE.encoding) !== ENCODING.PLAIN) {
      throw new LochanError('internal', `Expected plain pages in the column ${leaf.name}.`);
    }
    const page = codec.decompress(stored, required(header.number(PAGE.size)));
    const source = new DataView(page.buffer, page.byteOffset, page.length);
    let start = 0;
    if (leaf.isInList) start += 4 + source.getUint32(start, true);
    // DuckDB writes definition levels for every column.
    start += 4 + source.getUint32(start, true);
    const recoded = new Uint8Array(start + ((page.length - start) / 16) * 12);
    recoded.set(page.subarray(0, start));
    const target = new DataView(recoded.buffer);
    for (let from = start, to = start; from < page.length; from += 16, to += 12) {
      target.setUint32(to, source.getUint32(from + 12), true);
      target.setUint32(to + 4, source.getUint32(from + 8), true);
      target.setUint32(to + 8, source.getUint32(from + 4), true);
    }
    return { stored: codec.compress(recoded), size: recoded.length };
  };
}
