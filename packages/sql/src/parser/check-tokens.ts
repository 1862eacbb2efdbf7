import { errorAt, MAX_NESTING, type StatementSource } from '../lexer/script.js';
import { type Fragment, nesting, type Token } from '../lexer/token.js';

const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };
const SYMBOL = /^[-+*/<>=~!@%^&|#?:.,()[\]{}]+$/;
const MAX_PARAMETERS = 65_535;

/** Refuses what no statement may hold, so that the rest of the parser can count on balanced brackets. */
export function checkTokens({ script, tokens }: StatementSource): void {
  const fail = (token: Token, message: string) =>
    errorAt(script, token.offset, 'syntax_error', `Syntax error: ${message}.`);
  const open: Token[] = [];
  for (const token of tokens) {
    const { kind, text } = token;
    if (kind === 'unclosed') throw fail(token, `this ${text.startsWith('/*') ? 'comment' : 'quote'} is never closed`);
    if (kind === 'quoted' && text.includes('\0')) throw fail(token, 'a name cannot hold a NUL character');
    if (kind !== 'symbol') continue;
    if (!SYMBOL.test(text)) throw fail(token, `unexpected character ${JSON.stringify(text)}`);
    const step = nesting(token);
    if (step > 0 && open.push(token) > MAX_NESTING) {
      throw errorAt(
        script,
        token.offset,
        'limit_exceeded',
        `Brackets may nest ${MAX_NESTING} levels at most. Use WITH to flatten the query.`,
      );
    }
    if (step < 0 && CLOSERS[open.pop()?.text ?? ''] !== text) throw fail(token, `this "${text}" closes nothing`);
  }
  const unclosed = open.at(-1);
  if (unclosed) throw fail(unclosed, `this "${unclosed.text}" is never closed`);
}

/** Turns each `?` into `$n`, and finds the highest n. */
export function numberParameters({ script, tokens }: StatementSource): { tokens: Fragment; count: number } {
  let count = 0;
  const numbered = tokens.map((token) => {
    if (token.kind !== 'parameter') return token;
    const number = token.text === '?' ? count + 1 : Number(token.text.slice(1));
    if (!Number.isInteger(number) || number < 1 || number > MAX_PARAMETERS) {
      throw errorAt(
        script,
        token.offset,
        'syntax_error',
        `A parameter is written as ? or as $1 to $${MAX_PARAMETERS}.`,
      );
    }
    count = Math.max(count, number);
    return { ...token, text: `$${number}`, value: `$${number}` };
  });
  return { tokens: numbered, count };
}
