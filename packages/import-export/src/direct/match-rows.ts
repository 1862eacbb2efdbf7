import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import type { SourceFile } from '../source/source-files.js';
import type { FileGrammar } from './direct-reader.js';

/** Also the longest row that can match. Node keeps a longer string outside the heap, where it is slower to make. */
const PIECE_BYTES = 1 << 19;

/** Some rows of a file. Those of all pieces follow each other, and the first piece's text starts with the head. */
interface Piece {
  readonly text: string;
  /** Where in `text` each row starts. */
  readonly starts: readonly number[];
}

function matchEnd(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

/** Checks files against a grammar. One regular expression for a whole row is many times faster than parsing it. */
export class RowMatcher {
  private readonly head: RegExp;
  private readonly row: RegExp;
  private readonly rareRow: RegExp;
  private readonly tail: RegExp;
  private readonly buffer = Buffer.allocUnsafe(PIECE_BYTES);

  constructor(private readonly grammar: FileGrammar) {
    this.head = new RegExp(`(?:\xef\xbb\xbf)?${grammar.head}`, 'y');
    this.row = new RegExp(grammar.row, 'y');
    this.rareRow = new RegExp(grammar.rareRow?.pattern ?? '(?!)', 'y');
    this.tail = new RegExp(`${grammar.tail}$`, 'y');
  }

  /** How many rows the files have, or undefined if any of them departs from the grammar or from UTF-8. */
  async countRows(files: readonly SourceFile[], onBytes: (count: number) => void): Promise<number | undefined> {
    let count = 0;
    for (const file of files) {
      for (const piece of this.pieces(file)) {
        if (!piece) return undefined;
        count += piece.starts.length;
        onBytes(piece.text.length);
        await setImmediate();
      }
    }
    return count;
  }

  /** Reads clean files again, to find the file and the line of a row, which is counted from 0 through all of them. */
  locate(files: readonly SourceFile[], row: number): [file: number, line: number] {
    const countLines = (text: string) => text.match(/\r\n?|\n/g)?.length ?? 0;
    let left = row;
    for (const [number, file] of files.entries()) {
      let line = 1;
      for (const piece of this.pieces(file)) {
        if (!piece) break;
        const start = piece.starts[left];
        if (start !== undefined) {
          return [number, line + countLines(piece.text.slice(0, matchEnd(/[ \t\r\n]*/y, piece.text, start)))];
        }
        left -= piece.starts.length;
        line += countLines(piece.text);
      }
    }
    throw new Error('A file changed while it was being imported.');
  }

  private rowEnd(text: string, start: number): number {
    const end = matchEnd(this.row, text, start);
    if (end >= 0) return end;
    const rareEnd = matchEnd(this.rareRow, text, start);
    return rareEnd >= 0 && this.grammar.rareRow?.isClean(text.slice(start, rareEnd)) ? rareEnd : -1;
  }

  /** Ends with undefined where the file is not clean. */
  private *pieces(file: SourceFile): Generator<Piece | undefined> {
    const { buffer, grammar } = this;
    const descriptor = openSync(file.path, 'r');
    try {
      let lastRow = '';
      for (let position = 0, isLast = false; !isLast; ) {
        const length = readSync(descriptor, buffer, 0, buffer.length, position);
        isLast = position + length >= file.size;
        let text = buffer.toString('latin1', 0, length);
        if (isLast && !text.endsWith('\n')) text += grammar.lineEnd;
        let at = position === 0 ? matchEnd(this.head, text, 0) : 0;
        if (at < 0) return yield undefined;
        const starts: number[] = [];
        for (let end = this.rowEnd(text, at); end >= 0; end = this.rowEnd(text, at)) {
          starts.push(at);
          at = end;
        }
        if (starts.length > 0) lastRow = buffer.toString('utf8', starts.at(-1), Math.min(at, length));
        const isWhole = isLast
          ? matchEnd(this.tail, text, at) >= 0 && grammar.isCleanLastRow?.(lastRow) !== false
          : at > 0;
        if (!isWhole || !isUtf8(buffer.subarray(0, Math.min(at, length)))) return yield undefined;
        yield { text: text.slice(0, at), starts };
        position += at;
      }
    } finally {
      closeSync(descriptor);
    }
  }
}
