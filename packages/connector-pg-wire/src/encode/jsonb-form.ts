const QUOTE = 34;
const BACKSLASH = 92;
const SLASH = 47;
const COMMA = 44;
const COLON = 58;
const SPACE = 32;
const OPEN_BRACE = 123;
const CLOSE_BRACE = 125;
const MINUS = 45;
const ZERO = 48;
const NINE = 57;
const LETTER_E = 101;
const LETTER_U = 117;
const LOWER_CASE = 0x20;

/** Where the string that opens at `start` closes, or -1 if it has an escape that Postgres may print otherwise. */
function stringEnd(bytes: Buffer, start: number, end: number): number {
  for (let at = start + 1; at < end; at++) {
    if (bytes[at] === QUOTE) return at;
    if (bytes[at] === BACKSLASH && (bytes[++at] === LETTER_U || bytes[at] === SLASH)) return -1;
  }
  return -1;
}

/** Whether the key from `start` to `end` has no escape, and sorts after the key before it. */
function isNextKey(bytes: Buffer, before: number, beforeLength: number, start: number, end: number): boolean {
  let order = end - start - beforeLength;
  for (let at = start; at < end; at++) {
    if (bytes[at] === BACKSLASH) return false;
    order ||= (bytes[at] as number) - (bytes[before + at - start] as number);
  }
  return order > 0;
}

/**
 * True if `jsonbText` certainly would not change this JSON, as for all that Lochan has stored. It is one pass over the
 * bytes, and does not check that they are JSON.
 */
export function isJsonbForm(bytes: Buffer, start: number, end: number): boolean {
  /** For each open object, the start and the length of its last key. */
  const keys: number[] = [];
  for (let at = start; at < end; at++) {
    const byte = bytes[at] as number;
    if (byte === QUOTE) {
      const first = at + 1;
      at = stringEnd(bytes, at, end);
      if (at < 0) return false;
      if (at + 1 === end || bytes[at + 1] !== COLON) continue;
      const beforeLength = keys.pop() ?? 0;
      if (!isNextKey(bytes, keys.pop() ?? 0, beforeLength, first, at)) return false;
      keys.push(first, at - first);
    } else if (byte === COMMA || byte === COLON) {
      if (bytes[++at] !== SPACE) return false;
    } else if (byte === OPEN_BRACE) keys.push(0, -1);
    else if (byte === CLOSE_BRACE) keys.length = Math.max(keys.length - 2, 0);
    else if (byte <= SPACE || (byte === MINUS && bytes[at + 1] === ZERO)) return false;
    else if ((byte | LOWER_CASE) === LETTER_E && (bytes[at - 1] as number) <= NINE) return false;
  }
  return true;
}
