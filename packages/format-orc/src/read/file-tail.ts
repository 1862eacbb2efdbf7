import { LochanError, Malformed, readRange, type SeekableFile } from '@lochan/core/internal';
import { type Decompress, Stream } from '../compression/chunks.js';
import { decompressorOf } from '../compression/codecs.js';
import { ENCRYPTION, FOOTER, MAGIC, PAIR, POSTSCRIPT, SOFTWARE, STRIPE } from '../layout/messages.js';
import { Message } from '../layout/protobuf.js';
import { decodeTypes, type OrcType } from '../layout/type-tree.js';

export interface StripeLocation {
  readonly offset: number;
  readonly footerOffset: number;
  readonly footerLength: number;
  readonly rowCount: number;
}

/** What the end of a file says about the rest. */
export interface FileTail {
  readonly root: OrcType;
  readonly stripes: readonly StripeLocation[];
  readonly userMetadata: ReadonlyMap<string | undefined, string | undefined>;
  readonly decompress: Decompress | undefined;
  readonly footer: Message;
  /** Reads a range, without another request if it lies in the bytes read with the tail. */
  read(offset: number, length: number): Promise<Uint8Array>;
}

/** Small files, and the footers of most others, take one request. */
const TAIL_GUESS = 256 * 1024;

/** Reads an ORC file's postscript and footer: its types, stripes and compression. */
export async function readTail(file: SeekableFile): Promise<FileTail> {
  const tailOffset = Math.max(0, file.size - TAIL_GUESS);
  const tail = await readRange(file, tailOffset, file.size - tailOffset);
  const read = async (offset: number, length: number) =>
    offset >= tailOffset && offset + length <= file.size
      ? tail.subarray(offset - tailOffset, offset - tailOffset + length)
      : readRange(file, offset, length);

  const postscriptLength = tail.at(-1) ?? 0;
  const postscriptOffset = file.size - 1 - postscriptLength;
  const postscript = new Message(await read(postscriptOffset, postscriptLength));
  // Hive 0.11 put the magic only at the start.
  const magic = postscript.texts(POSTSCRIPT.magic)[0] ?? Buffer.from(await read(0, MAGIC.length)).toString();
  if (magic !== MAGIC || postscript.number(POSTSCRIPT.footerLength) === 0)
    throw new Malformed('it does not end as ORC files do');
  const version = postscript.numbers(POSTSCRIPT.version);
  if (version[0]) throw new Malformed(`its format version, ${version.join('.')}, is not a released one`);

  const decompress = await decompressorOf(
    postscript.number(POSTSCRIPT.compression),
    postscript.number(POSTSCRIPT.chunkSize),
  );
  const footerLength = postscript.number(POSTSCRIPT.footerLength);
  const footer = new Message(new Stream(await read(postscriptOffset - footerLength, footerLength), decompress).rest());
  if (footer.messages(FOOTER.encryption).some((encryption) => encryption.texts(ENCRYPTION.variants).length > 0)) {
    throw new LochanError('not_supported', `${file.path} has encrypted columns. Rewrite it without ORC encryption.`);
  }

  const stripes = footer.messages(FOOTER.stripes).map(locate);
  if (stripes.reduce((rows, stripe) => rows + stripe.rowCount, 0) !== footer.number(FOOTER.rowCount)) {
    throw new Malformed('its stripes do not add up to its row count');
  }
  const pairs = footer.messages(FOOTER.userMetadata);
  const userMetadata = new Map(pairs.map((pair) => [pair.texts(PAIR.name)[0], pair.texts(PAIR.value)[0]]));
  // Lochan pads no CHAR, so trailing spaces in its files belong to the value, which was hashed and sorted with them.
  const isCharPadded = footer.texts(FOOTER.softwareVersion)[0] !== SOFTWARE;
  const root = decodeTypes(footer.messages(FOOTER.types), isCharPadded);
  return { root, stripes, userMetadata, decompress, footer, read };
}

function locate(stripe: Message): StripeLocation {
  const offset = stripe.number(STRIPE.offset);
  return {
    offset,
    footerOffset: offset + stripe.number(STRIPE.indexLength) + stripe.number(STRIPE.dataLength),
    footerLength: stripe.number(STRIPE.footerLength),
    rowCount: stripe.number(STRIPE.rowCount),
  };
}
