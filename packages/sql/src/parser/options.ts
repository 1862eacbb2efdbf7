import type { OptionMap } from '@lochan/core/internal';
import { type Fragment, is, isName, nameOf, type Token } from '../lexer/token.js';
import { tokenize } from '../lexer/tokenize.js';
import { Cursor } from './cursor.js';

function touches(left: Token, right: Token): boolean {
  return left.offset + left.text.length === right.offset;
}

/** The text of an option's key or value, such as `file.block-size` or `512M`, without any quotes. */
export function bareText(tokens: Fragment): string {
  return tokens
    .map((token, index) => {
      const previous = tokens[index - 1];
      const text = isName(token) ? nameOf(token) : token.value;
      return previous && !touches(previous, token) ? ` ${text}` : text;
    })
    .join('');
}

/** A key in quotes, or a run of names, numbers, dots, dashes and stars with no space between them. */
export function parseKey(cursor: Cursor): string {
  if (cursor.peek()?.kind === 'string') return cursor.string();
  if (!isName(cursor.peek())) throw cursor.expected('a key');
  const tokens = [cursor.next()];
  for (let token = cursor.peek(); token && touches(tokens.at(-1) as Token, token); token = cursor.peek()) {
    if (!isName(token) && token.kind !== 'number' && !is(token, '.', '-', '*', '.*')) break;
    tokens.push(cursor.next());
  }
  return bareText(tokens);
}

/** `('key' = 'value', ...)`. Spark lets the quotes and the equals sign be left out. */
export function parseOptions(cursor: Cursor): OptionMap {
  if (cursor.accept('(', ')')) return {};
  const entries = cursor.parenthesized(() => {
    const key = parseKey(cursor);
    cursor.accept('=');
    const quoted = cursor.peek()?.kind === 'string';
    return [key, quoted ? cursor.string() : bareText(cursor.fragment('a value', () => cursor.at(',')))] as const;
  });
  return Object.fromEntries(entries);
}

/** The options of the hints that come next, if any do. Other hints in the same comment change no result. */
export function parseHints(cursor: Cursor): OptionMap {
  let options: OptionMap = {};
  while (cursor.peek()?.kind === 'hint') {
    const hint = cursor.next();
    const tokens = tokenize(hint.text.slice(3, -2)).map((token) => ({
      ...token,
      offset: token.offset + hint.offset + 3,
    }));
    const inner = new Cursor(cursor.script, tokens);
    while (!inner.done) {
      if (is(inner.next(), 'OPTIONS')) options = { ...options, ...parseOptions(inner) };
    }
  }
  return options;
}
