import { type Codec, type Column, required, sumOf } from '@lochan/core/internal';
import { dictionaryHeader } from '../columnar/chunk-dictionary.js';
import { dataPageHeader, encodeLevels, hybridRun } from '../columnar/chunk-writer.js';
import { packBits, plainValues } from '../columnar/plain-values.js';
import { type StoredLeaf, storedLeaf } from '../columnar/stored-type.js';
import { ELEMENT, ENCODING, PAGE, PHYSICAL, RLE_DICTIONARY } from '../parquet/metadata.js';
import { encodeThrift, type ThriftStruct } from '../parquet/thrift.js';
import { dictionaryOf } from './dictionary.js';
import { type Bounds, plainBounds } from './plain-bounds.js';

/** Some rows of a batch of scalar columns, in which a timestamp is the BIGINT that Parquet stores. */
export interface BatchRows {
  readonly columns: readonly Column[];
  /** Ascending. */
  readonly rows: Int32Array;
}

export interface EncodedColumn {
  /** The column chunk's page headers and pages. */
  readonly pieces: readonly Uint8Array[];
  /** How many of its bytes come before the data page. */
  readonly dictionarySize: number;
  readonly storedSize: number;
  readonly plainSize: number;
  readonly nullCount: number;
  readonly bounds: Bounds | undefined;
}

/** For fewer values, a dictionary's own page takes more than it saves. */
const MIN_DICTIONARY_VALUES = 32;
const AS_WORDS = storedLeaf(PHYSICAL.INT32);

function joined(pieces: readonly Uint8Array[]): Uint8Array {
  return pieces.length === 1 ? required(pieces[0]) : Buffer.concat(pieces);
}

/** The values that are not NULL, in PLAIN encoding but for booleans, which take four bytes each. */
export function presentValues(batches: readonly BatchRows[], index: number, leaf: StoredLeaf): Uint8Array {
  const layout = leaf.element.number(ELEMENT.type) === PHYSICAL.BOOLEAN ? AS_WORDS : leaf;
  return joined(
    batches.map(({ columns, rows }) => {
      const column = required(columns[index]);
      const { nulls } = column;
      const present = nulls ? rows.filter((row) => nulls[row] === 0) : rows;
      return present.length === 0 ? new Uint8Array() : plainValues(column, present, layout);
    }),
  );
}

/** For each row, 1 if it has a value. No array is made if no row is NULL. */
function definitionsOf(batches: readonly BatchRows[], index: number, rowCount: number) {
  let definitions: Uint8Array | undefined;
  let [at, nullCount] = [0, 0];
  for (const { columns, rows } of batches) {
    const nulls = columns[index]?.nulls;
    for (let i = 0; nulls && i < rows.length; i++) {
      if (nulls[rows[i] as number] === 0) continue;
      definitions ??= new Uint8Array(rowCount).fill(1);
      definitions[at + i] = 0;
      nullCount++;
    }
    at += rows.length;
  }
  return { definitions, nullCount };
}

function encodePage(header: ThriftStruct, body: Uint8Array, codec: Codec) {
  const stored = codec.compress(body);
  const head = encodeThrift(header.setInt32(PAGE.size, body.length).setInt32(PAGE.compressedSize, stored.length));
  return { pieces: [head, stored], storedSize: head.length + stored.length, plainSize: head.length + body.length };
}

/** Encodes one column of the batches as a chunk with a single data page. */
export function encodeColumn(
  batches: readonly BatchRows[],
  index: number,
  leaf: StoredLeaf,
  codec: Codec,
): EncodedColumn {
  const physical = required(leaf.element.number(ELEMENT.type));
  const rowCount = sumOf(batches, ({ rows }) => rows.length);
  const { definitions, nullCount } = definitionsOf(batches, index, rowCount);
  const count = rowCount - nullCount;
  const plain = presentValues(batches, index, leaf);
  const dictionary =
    physical === PHYSICAL.BYTES && count >= MIN_DICTIONARY_VALUES ? dictionaryOf(plain, count) : undefined;
  let values = [plain];
  if (dictionary) {
    const width = Math.max(1, 32 - Math.clz32(dictionary.entryCount - 1));
    values = [Uint8Array.of(width), ...hybridRun(dictionary.indexes, count, width)];
  } else if (physical === PHYSICAL.BOOLEAN)
    values = [packBits(new Int32Array(plain.buffer, plain.byteOffset, count), 1)];
  const header = dataPageHeader(rowCount, dictionary ? RLE_DICTIONARY : ENCODING.PLAIN);
  const data = encodePage(header, Buffer.concat([...encodeLevels(definitions ?? 1, rowCount, 1), ...values]), codec);
  const first = dictionary && encodePage(dictionaryHeader(dictionary.entryCount), dictionary.entries, codec);
  return {
    pieces: first ? [...first.pieces, ...data.pieces] : data.pieces,
    dictionarySize: first?.storedSize ?? 0,
    storedSize: (first?.storedSize ?? 0) + data.storedSize,
    plainSize: (first?.plainSize ?? 0) + data.plainSize,
    nullCount,
    bounds: plainBounds(dictionary?.entries ?? plain, physical),
  };
}
