/** A regular expression, as source text, that matches just this text. It may also stand in a character class. */
export function literalPattern(text: string): string {
  return text.replace(/\W/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
