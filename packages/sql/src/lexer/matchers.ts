// Quotes and comments are matched by hand: a regular expression overflows its stack on a long one.

/** Gives the end of the token that starts at `start`, UNCLOSED if the text ends inside it, or NO_MATCH. */
export type Matcher = (text: string, start: number) => number;

const NO_MATCH = -1;
export const UNCLOSED = -2;

function quotedEnd(text: string, open: number): number {
  const quote = text.charAt(open);
  for (let at = text.indexOf(quote, open + 1); at >= 0; at = text.indexOf(quote, at + 2)) {
    if (text[at + 1] !== quote) return at + 1;
  }
  return UNCLOSED;
}

function escapedEnd(text: string, open: number): number {
  for (let at = open + 1; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === "'" && text[++at] !== "'") return at;
  }
  return UNCLOSED;
}

const DOLLAR_TAG = /\$(?:[A-Za-z_]\w*)?\$/y;

function dollarEnd(text: string, start: number): number {
  DOLLAR_TAG.lastIndex = start;
  const tag = DOLLAR_TAG.exec(text)?.[0];
  if (!tag) return NO_MATCH;
  const close = text.indexOf(tag, start + tag.length);
  return close < 0 ? UNCLOSED : close + tag.length;
}

/** Finds the end of a string literal that starts here: `'a'`, `E'a'`, `N'a'` or `$$a$$`. */
export const matchString: Matcher = (text, start) => {
  const first = text.charAt(start);
  if (first === "'") return quotedEnd(text, start);
  if (first === '$') return dollarEnd(text, start);
  if (text[start + 1] !== "'") return NO_MATCH;
  if (first === 'e' || first === 'E') return escapedEnd(text, start + 1);
  return first === 'n' || first === 'N' ? quotedEnd(text, start + 1) : NO_MATCH;
};

/** Finds the end of a name in double quotes or backticks that starts here. */
export const matchQuotedName: Matcher = (text, start) =>
  text[start] === '"' || text[start] === '`' ? quotedEnd(text, start) : NO_MATCH;

/** Block comments nest, as in Postgres. */
export const matchBlockComment: Matcher = (text, start) => {
  if (!text.startsWith('/*', start)) return NO_MATCH;
  let depth = 1;
  for (let at = start + 2; at < text.length; at++) {
    const step = text.startsWith('*/', at) ? -1 : Number(text.startsWith('/*', at));
    if (step === 0) continue;
    at++;
    depth += step;
    if (depth === 0) return at + 1;
  }
  return UNCLOSED;
};

export const OPERATOR_CHARACTERS = '+-*/<>=~!@%^&|';
const LONGEST_OPERATOR = 8;

/** Postgres's rule: an operator stops before a comment, and sheds a closing sign unless it has an unusual character. */
export const matchOperator: Matcher = (text, start) => {
  let end = start;
  while (end < Math.min(text.length, start + LONGEST_OPERATOR) && OPERATOR_CHARACTERS.includes(text.charAt(end))) {
    if (text.startsWith('--', end) || text.startsWith('/*', end)) break;
    end++;
  }
  if (end - start > 1 && !/[~!@%^&|]/.test(text.slice(start, end))) {
    while (end - start > 1 && (text[end - 1] === '+' || text[end - 1] === '-')) end--;
  }
  return end > start ? end : NO_MATCH;
};
