import { ByteSink, type BytesColumn } from '@lochan/core/internal';
import { DATA_PAGE, ENCODING, PAGE, PAGE_TYPE } from '../parquet/metadata.js';
import { encodeThrift, pushVarint, ThriftStruct } from '../parquet/thrift.js';
import { bytesOf, plainBytes } from './plain-values.js';
import { slotsOfRange } from './shred.js';

const MAX_ENTRIES = 1 << 16;

/** The header of a dictionary page, without its sizes. */
export function dictionaryHeader(entryCount: number): ThriftStruct {
  const details = new ThriftStruct()
    .setInt32(DATA_PAGE.valueCount, entryCount)
    .setInt32(DATA_PAGE.encoding, ENCODING.PLAIN);
  return new ThriftStruct().setInt32(PAGE.type, PAGE_TYPE.DICTIONARY).setStruct(PAGE.dictionary, details);
}

/** The dictionary page of one column chunk: the dictionaries of its batches, one after another. */
export class ChunkDictionary {
  readonly #plain = new ByteSink();
  #count = 0;
  #latest: BytesColumn | undefined;

  get byteCount(): number {
    return this.#plain.length;
  }

  /** Encodes rows that are not NULL as RLE_DICTIONARY. Undefined if they have no dictionary, or there is no room for it. */
  encode({ dictionary }: BytesColumn, rows: Int32Array): Uint8Array[] | undefined {
    if (!dictionary || rows.length === 0) return undefined;
    const { values, entries } = dictionary;
    if (values !== this.#latest) {
      if (this.#count + values.length > MAX_ENTRIES) return undefined;
      this.#plain.append(plainBytes(values, slotsOfRange(0, values.length).rows));
      this.#count += values.length;
      this.#latest = values;
    }
    const first = this.#count - values.length;
    // At a width of whole bytes, bit packing is a plain array.
    const groupCount = Math.ceil(rows.length / 8);
    const packed = new (this.#count > 256 ? Uint16Array : Uint8Array)(8 * groupCount);
    for (let i = 0; i < rows.length; i++) packed[i] = first + (entries[rows[i] as number] as number);
    const header = [8 * packed.BYTES_PER_ELEMENT];
    pushVarint(header, 2 * groupCount + 1);
    return [Uint8Array.from(header), bytesOf(packed)];
  }

  /** The page's header and values; nothing if no row used it. */
  page(): Uint8Array[] {
    if (this.#count === 0) return [];
    const { length } = this.#plain;
    const header = dictionaryHeader(this.#count).setInt32(PAGE.size, length).setInt32(PAGE.compressedSize, length);
    return [encodeThrift(header), this.#plain.written()];
  }
}
