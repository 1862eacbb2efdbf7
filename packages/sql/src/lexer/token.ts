/**
 * `word` is a keyword or a bare name, `quoted` a name in double quotes or backticks, `binary` an X'..' or B'..'
 * literal, and `hint` a comment that opens with OPTIONS. `unclosed` is a quote or comment that runs to the end.
 */
export type TokenKind =
  'word' | 'quoted' | 'string' | 'binary' | 'number' | 'parameter' | 'symbol' | 'hint' | 'unclosed';

/** A word, name, literal or symbol of SQL. */
export interface Token {
  readonly kind: TokenKind;
  /** As written. */
  readonly text: string;
  /** A word in upper case; a quoted name or a string without its quotes and escapes; otherwise the text. */
  readonly value: string;
  /** Where the user wrote it. A token made by a rewrite has the offset of what it replaces, or -1. */
  readonly offset: number;
}

/** A piece of SQL whose brackets are balanced. */
export type Fragment = readonly Token[];

/** Whether the token is one of these keywords (given in upper case) or symbols. */
export function is(token: Token | undefined, ...values: string[]): boolean {
  return token !== undefined && (token.kind === 'word' || token.kind === 'symbol') && values.includes(token.value);
}

/** Whether the token can be a name: a bare word, or one in quotes. */
export function isName(token: Token | undefined): token is Token & { kind: 'word' | 'quoted' } {
  return token?.kind === 'word' || token?.kind === 'quoted';
}

/** The name that a word or a quoted token spells, in the case in which it was written. */
export function nameOf(token: Token): string {
  return token.kind === 'word' ? token.text : token.value;
}

/** 1 for an opening bracket, -1 for a closing one, otherwise 0. */
export function nesting(token: Token): number {
  if (token.kind !== 'symbol') return 0;
  const { text } = token;
  if (text === '(' || text === '[' || text === '{') return 1;
  return text === ')' || text === ']' || text === '}' ? -1 : 0;
}

/** The index of the bracket that closes the one at `open`, or the fragment's length if none does. */
export function closingBracket(tokens: Fragment, open: number): number {
  let depth = 0;
  for (let at = open; at < tokens.length; at++) {
    depth += nesting(tokens[at] as Token);
    if (depth === 0) return at;
  }
  return tokens.length;
}

/** The zero-based index of a `$n` parameter token. */
export function parameterIndex(token: Token): number {
  return Number(token.text.slice(1)) - 1;
}

/** Cuts at each comma that is outside all brackets. No tokens make no items. */
export function splitAtCommas(tokens: Fragment): Fragment[] {
  if (tokens.length === 0) return [];
  const items: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    depth += nesting(token);
    if (depth === 0 && is(token, ',')) items.push([]);
    else items.at(-1)?.push(token);
  }
  return items;
}
