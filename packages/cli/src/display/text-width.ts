import { createRequire } from 'node:module';

const isAscii = (text: string) => /^[ -~]*$/.test(text);

// Both take several milliseconds to load, and most output is ASCII.
let measure: ((text: string) => number) | undefined;
let segmenter: Intl.Segmenter | undefined;

/** How many terminal cells a line of text takes. */
export function textWidth(text: string): number {
  if (isAscii(text)) return text.length;
  measure ??= (createRequire(import.meta.url)('string-width') as typeof import('string-width')).default;
  return measure(text);
}

/** Splits text into what a reader sees as single characters. */
export function graphemes(text: string): string[] {
  if (/^[\n -~]*$/.test(text)) return [...text];
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

/** Cuts a line into pieces of at most `width` cells, after a space where there is one. */
export function wrap(line: string, width: number): string[] {
  if (textWidth(line) <= width) return [line];
  const pieces: string[] = [];
  let piece = '';
  let used = 0;
  for (const grapheme of graphemes(line)) {
    const cells = textWidth(grapheme);
    if (used + cells > width && piece) {
      const cut = piece.lastIndexOf(' ') > piece.length / 2 ? piece.lastIndexOf(' ') + 1 : piece.length;
      pieces.push(piece.slice(0, cut));
      piece = piece.slice(cut);
      used = textWidth(piece);
    }
    piece += grapheme;
    used += cells;
  }
  return [...pieces, piece];
}
