/** A JSON number as it was written, as a double would lose digits of a BIGINT or a DECIMAL. */
export class JsonNumber {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/g;
const SHORT_INTEGER = /^(?:0|-?[1-9]\d{0,14})$/;
const MARK = '\u0000number';

/** Like JSON.parse, but every number that is not a short integer becomes a `JsonNumber`. */
export function parseExactJson(text: string): unknown {
  let isMarked = false;
  const marked = text.replace(STRING_OR_NUMBER, (token) => {
    if (token.startsWith('"') || SHORT_INTEGER.test(token)) return token;
    isMarked = true;
    return JSON.stringify({ [MARK]: token });
  });
  if (!isMarked) return JSON.parse(text);
  return JSON.parse(marked, (_, value) => (typeof value?.[MARK] === 'string' ? new JsonNumber(value[MARK]) : value));
}
