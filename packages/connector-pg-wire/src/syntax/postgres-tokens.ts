import { errorAt, is, isName, nameToken, type StatementSource, stringToken, type Token } from '@lochan/sql/internal';
import { decodeUnicodeEscapes } from '../runtime/unicode.js';
import { isIn, isReserved, wordSet } from './words.js';

const BEFORE_VALUE = wordSet('LIKE ILIKE GLOB BETWEEN BY ESCAPE OF FIRST NEXT INTERVAL ROWS RANGE GROUPS');

const touches = (left: Token | undefined, right: Token | undefined): boolean =>
  left !== undefined && right !== undefined && left.offset + left.text.length === right.offset;

const symbol = (text: string, offset: number): Token => ({ kind: 'symbol', text, value: text, offset });

/** After a value, `?` is jsonb's operator. Elsewhere it is a parameter, as in DuckDB. */
function endsValue(tokens: readonly Token[]): boolean {
  const last = tokens.at(-1);
  if (last?.kind === 'symbol') return is(last, ')', ']');
  if (is(last, 'END') || is(tokens.at(-2), '.')) return true;
  const isZone = is(last, 'ZONE') && is(tokens.at(-2), 'TIME');
  return last !== undefined && !isReserved(last) && !isIn(last, BEFORE_VALUE) && !isZone;
}

/**
 * Reads the tokens that Postgres has and the lake's lexer lacks: `?`, `?|`, `#>>` and the like, `U&'..'`, and a string
 * that goes on in the next line.
 */
export function withPostgresTokens(source: StatementSource): StatementSource {
  const { script, tokens: written } = source;
  const tokens: Token[] = [];
  for (let at = 0; at < written.length; at++) {
    const token = written[at] as Token;
    const [last, next, third] = [tokens.at(-1), written[at + 1], written[at + 2]];
    if (token.text === '?' && (endsValue(tokens) || (is(last, '@') && touches(last, token)))) {
      const isLonger = is(next, '|', '&') && touches(token, next);
      const start = is(last, '@') ? tokens.pop() : undefined;
      tokens.push(symbol(`${start?.text ?? ''}?${isLonger ? written[++at]?.text : ''}`, token.offset));
    } else if (token.text === '#' && is(next, '>', '>>', '-') && touches(token, next)) {
      tokens.push(symbol(`#${written[++at]?.text}`, token.offset));
    } else if (is(token, 'U') && is(next, '&') && touches(token, next) && touches(next, third) && isQuoted(third)) {
      const hasEscape = is(written[at + 3], 'UESCAPE');
      const value = decodeUnicodeEscapes(third.value, hasEscape ? written[at + 4]?.value : undefined);
      tokens.push((isName(third) ? nameToken : stringToken)(value, token.offset));
      at += hasEscape ? 4 : 2;
    } else if (token.kind === 'string' && last?.kind === 'string' && token.text.startsWith("'")) {
      if (!/[\r\n]/.test(script.slice(written[at - 1]?.offset, token.offset)))
        throw errorAt(script, token.offset, 'syntax_error', 'Syntax error: join two strings with ||.');
      tokens[tokens.length - 1] = stringToken(last.value + token.value, last.offset);
    } else tokens.push(token);
  }
  return { ...source, tokens };
}

function isQuoted(token: Token | undefined): token is Token {
  return token !== undefined && /^['"]/.test(token.text);
}
