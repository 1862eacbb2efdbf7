import { invalidArgument } from './errors.js';

const OPERATORS = new Map(
  Object.entries({ '%': '.*', _: '.', '(': '(?:', '\\': '\\\\', '.': '\\.', '^': '\\^', $: '\\$' }),
);

/**
 * The regular expression for a pattern of SIMILAR TO. The part between two escaped quotes is its only group, and what
 * comes before that matches as little as it can.
 */
export function similarToRegex(pattern: string, marker = '\\'): string {
  if ([...marker].length > 1) throw invalidArgument('invalid escape string');
  const parts: string[][] = [[]];
  let [isEscaped, inBracket] = [false, false];
  for (const character of pattern) {
    const part = parts.at(-1) ?? [];
    if (isEscaped && character === '"' && !inBracket) parts.push([]);
    else if (isEscaped) part.push(`\\${character}`);
    else if (character !== marker) {
      part.push(inBracket ? character.replace('\\', '\\\\') : (OPERATORS.get(character) ?? character));
      inBracket = inBracket ? character !== ']' : character === '[';
    }
    isEscaped = !isEscaped && character === marker;
  }
  const [head = [], group, tail = [], more] = parts;
  if (more) throw invalidArgument('a pattern may have two escaped quotes at most');
  if (!group) return `^(?:${head.join('')})$`;
  const lazy = head.map((piece) => (/^(\.\*|[*+])$/.test(piece) ? `${piece}?` : piece));
  return `^(?:${lazy.join('')})(${group.join('')})(?:${tail.join('')})$`;
}
