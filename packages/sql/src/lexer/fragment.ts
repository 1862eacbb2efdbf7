import type { Fragment, Token } from './token.js';
import { tokenize } from './tokenize.js';

const NOWHERE = -1;

/** A token for a name, safely quoted. */
export function nameToken(name: string, offset = NOWHERE): Token {
  return { kind: 'quoted', text: `"${name.replaceAll('"', '""')}"`, value: name, offset };
}

/** A token for a string literal, safely quoted. */
export function stringToken(value: string, offset = NOWHERE): Token {
  return { kind: 'string', text: `'${value.replaceAll("'", "''")}'`, value, offset };
}

/** The tokens of SQL that the user did not write. An error inside them is reported at `offset`. */
export function generated(text: string, offset = NOWHERE): Fragment {
  return tokenize(text).map((token) => ({ ...token, offset }));
}

/** Many times faster than `flatMap`, and every statement is built this way. */
function append(tokens: Token[], more: Fragment): void {
  for (const token of more) tokens.push(token);
}

const templates = new WeakMap<TemplateStringsArray, Fragment[]>();

/** Builds a fragment around others, which keep their positions: sql`CAST(${value} AS DOUBLE)`. */
export function sql(template: TemplateStringsArray, ...parts: (Fragment | Token)[]): Fragment {
  const pieces = templates.get(template) ?? template.map((piece) => generated(piece));
  templates.set(template, pieces);
  const tokens: Token[] = [];
  for (let index = 0; index < pieces.length; index++) {
    append(tokens, pieces[index] as Fragment);
    const part = parts[index];
    if (part && 'kind' in part) tokens.push(part);
    else if (part) append(tokens, part);
  }
  return tokens;
}

/** The fragments in a row, with commas or the separator between them. */
export function joinFragments(items: readonly Fragment[], separator: Fragment = sql`,`): Fragment {
  const tokens: Token[] = [];
  for (let index = 0; index < items.length; index++) {
    if (index > 0) append(tokens, separator);
    append(tokens, items[index] as Fragment);
  }
  return tokens;
}

/** A token in its canonical spelling, so that DuckDB cannot see other tokens than the ones that were checked. */
function renderToken(token: Token): string {
  if (token.kind === 'quoted') return token.text.startsWith('"') ? token.text : nameToken(token.value).text;
  if (token.kind !== 'string') return token.kind === 'hint' ? '' : token.text;
  if (!token.value.includes('\0')) return token.text.startsWith("'") ? token.text : stringToken(token.value).text;
  const pieces = token.value.split('\0').map((piece) => stringToken(piece).text);
  return `(${pieces.join(' || chr(0) || ')})`;
}

/** Strings that follow each other are one string if a line ends between them. */
function gapAfter(tokens: Fragment, index: number): string {
  return tokens[index]?.kind === 'string' && tokens[index + 1]?.kind === 'string' ? '\n' : ' ';
}

/** The fragment as text for DuckDB. */
export function render(tokens: Fragment): string {
  let text = '';
  for (const [index, token] of tokens.entries()) text += renderToken(token) + gapAfter(tokens, index);
  return text.slice(0, -1);
}

/** Maps a byte offset of the rendered text back to an offset in the user's SQL, for an error's position. */
export function originOf(tokens: Fragment, byteOffset: number): number | undefined {
  let origin: number | undefined;
  let start = 0;
  for (const token of tokens) {
    if (start > byteOffset && origin !== undefined) break;
    if (token.offset !== NOWHERE) origin = token.offset;
    start += Buffer.byteLength(renderToken(token)) + 1;
  }
  return origin;
}
