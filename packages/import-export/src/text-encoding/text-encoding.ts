import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { analyse } from 'chardet';
import iconv from 'iconv-lite';
import { readHead, type SourceFile } from '../source/source-files.js';
import { fileError, type Staging } from '../staging/staged-rows.js';

const BYTE_ORDER_MARKS = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

const SUGGESTED_ENCODINGS = ['windows-1252', 'windows-1250', 'windows-1251', 'gbk', 'shift_jis', 'euc-kr'];
const SAMPLED_WORDS = 2000;
const SURE_CONFIDENCE = 60;

/** Long runs of accents, and signs that are letters elsewhere, betray another code page. Tested on Windows-1252. */
const NOT_WESTERN = /[^\0-\x7f]{3}|[\ufffd¤¦¨¬¯¸ðþýÐÞÝ]|[¹³¾¼¥£¿]\p{L}{0,1}$|\p{L}[¹³¾¼¥£¿]\p{L}|^[³¹]/u;

interface NonUtf8Sample {
  /** The first line that is not UTF-8. */
  badLine: number | undefined;
  /** Words with bytes above 127, one character a byte. */
  readonly foreign: string[];
  utf8Words: number;
}

async function* wholeLines(path: string): AsyncGenerator<Buffer> {
  let pending: Buffer[] = [];
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 }) as AsyncIterable<Buffer>) {
    // Any ASCII byte ends a UTF-8 sequence; a space is taken where lines are very long.
    const end = (chunk.lastIndexOf(10) + 1 || chunk.lastIndexOf(32) + 1) as number;
    if (end > 0) yield Buffer.concat([...pending, chunk.subarray(0, end)]);
    pending = end > 0 ? [chunk.subarray(end)] : [...pending, chunk];
  }
  yield Buffer.concat(pending);
}

async function isAllUtf8(path: string): Promise<boolean> {
  for await (const lines of wholeLines(path)) if (!isUtf8(lines)) return false;
  return true;
}

async function sampleNonUtf8Words(path: string): Promise<NonUtf8Sample> {
  const found: NonUtf8Sample = { badLine: undefined, foreign: [], utf8Words: 0 };
  let line = 1;
  for await (const lines of wholeLines(path)) {
    for (const [word] of lines.toString('latin1').matchAll(/\r\n?|\n|[^\0- ",:;]+/g)) {
      if (word.charCodeAt(0) <= 13) line += 1;
      else if (!/[\x80-\xff]/.test(word)) continue;
      else if (isUtf8(Buffer.from(word, 'latin1'))) found.utf8Words += 1;
      else {
        found.badLine ??= line;
        if (found.foreign.push(word) >= SAMPLED_WORDS) return found;
      }
    }
  }
  return found;
}

const readAs = (word: string, encoding: string) => iconv.decode(Buffer.from(word, 'latin1'), encoding);

function guessCodePage(words: readonly string[]): string | undefined {
  const western = words.map((word) => readAs(word, 'windows-1252'));
  const hasLatin = (word: string) => /[a-z0-9]/i.test(word) || word.length === 1;
  if (western.every((word) => hasLatin(word) && !NOT_WESTERN.test(word))) return 'windows-1252';
  const sample = words.join(' ');
  const [best, next] = analyse(Buffer.from(sample, 'latin1')).filter(
    ({ name }) => iconv.encodingExists(name) && !readAs(sample, name).includes('\ufffd'),
  );
  const sure = best && best.confidence >= SURE_CONFIDENCE && best.confidence >= 1.5 * (next?.confidence ?? 0);
  return sure ? best.name.toLowerCase() : undefined;
}

function unmarkedUtf16(head: Buffer): string | undefined {
  const zeros = (parity: number) => head.filter((byte, at) => at % 2 === parity && byte === 0).length;
  if (zeros(1) > head.length / 4) return 'utf-16le';
  return zeros(0) > head.length / 4 ? 'utf-16be' : undefined;
}

/** The encoding that the file's first bytes or --encoding state, if any. */
export async function statedEncoding(file: SourceFile, staging: Staging): Promise<string | undefined> {
  const head = await readHead(file.path, 1024);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => head.toString('hex', 0, 4).startsWith(mark))?.[1];
  const given = staging.options.encoding;
  if (given !== undefined && !iconv.encodingExists(given as string)) {
    throw fileError(
      `There is no encoding "${given}". Some that exist: ${SUGGESTED_ENCODINGS.join(', ')}.`,
      'invalid_option',
    );
  }
  const stated = marked ?? given ?? unmarkedUtf16(head);
  return stated?.replace(/^utf-?8$/i, 'utf-8');
}

/** Detects a file's encoding. A guessed code page gives a notice; ambiguous bytes fail, asking for --encoding. */
export async function detectEncoding(file: SourceFile, staging: Staging): Promise<string> {
  const stated = await statedEncoding(file, staging);
  if (stated && stated !== 'utf-8') return stated;
  if (await isAllUtf8(file.path)) return 'utf-8';
  const { badLine, foreign, utf8Words } = await sampleNonUtf8Words(file.path);
  const word = (foreign[0] ?? '').slice(0, 40);
  const place = `${file.name}, line ${badLine}`;
  if (stated || utf8Words * 5 >= foreign.length) {
    throw fileError(
      `${place}: "${readAs(word, 'utf-8')}" is not UTF-8, though other text in the file is. ` +
        'Mend the line, or name the encoding of the whole file with --encoding.',
    );
  }
  const guess = guessCodePage(foreign);
  if (guess) {
    staging.notice(`${place}: not UTF-8; read as ${guess} ("${readAs(word, guess)}"). If not so, use --encoding.`);
    return guess;
  }
  const readings = SUGGESTED_ENCODINGS.map((name) => [name, readAs(word, name)] as const)
    .filter(([, text]) => !text.includes('\ufffd'))
    .map(([name, text]) => `${name} gives "${text}"`);
  throw fileError(`${place}: the text is not UTF-8. Name its encoding with --encoding: ${readings.join(', ')}.`);
}

/** The file's text, without its byte-order mark, in pieces. */
export async function* readText(
  file: SourceFile,
  encoding: string,
  onBytes: (count: number) => void = () => {},
): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding as Parameters<typeof iconv.getDecoder>[0]);
  const checked = (text: string) => {
    if (encoding.startsWith('utf') || !text.includes('\ufffd')) return text;
    throw fileError(`${file.name} holds bytes that are not ${encoding}. Name its encoding with --encoding.`);
  };
  for await (const chunk of createReadStream(file.path, { highWaterMark: 1 << 20 }) as AsyncIterable<Buffer>) {
    yield checked(decoder.write(chunk));
    onBytes(chunk.length);
  }
  yield checked(decoder.end() ?? '');
}
