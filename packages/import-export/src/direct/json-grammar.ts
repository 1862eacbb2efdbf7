import { longNumbersSurvive } from '../json/json-scanner.js';
import { literalPattern } from '../source/literal-pattern.js';
import type { Origin, Shape } from '../staging/staged-rows.js';
import type { FileGrammar } from './direct-reader.js';

const UNESCAPED = String.raw`[^"\\\x00-\x1f]*`;
const STRING = String.raw`"${UNESCAPED}(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})${UNESCAPED})*"`;
const NUMBER = String.raw`-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d\d?)?`;
/** Stands before a number. One with more digits needs `longNumbersSurvive`. */
const IS_SHORT = String.raw`(?!-?[\d.]{16})`;
/** DuckDB prints a smaller number with an exponent, so the spelling in the file does not tell its form. */
const IS_NOT_TINY = String.raw`(?!-?0\.0{4})`;

interface Syntax {
  readonly space: string;
  readonly beforeNumber: string;
}

/** A key as UTF-8, or in ASCII with escapes, as Python writes it. */
function keyPattern(key: string): string {
  const quoted = JSON.stringify(key);
  const ascii = quoted.replace(/[\u0080-\uffff]/g, literalPattern);
  return `(?:${[...new Set([Buffer.from(quoted).toString('latin1'), ascii])].map(literalPattern).join('|')})`;
}

function leafPatterns(origin: Origin, { beforeNumber }: Syntax, value: string | undefined): string[] {
  const string = value ? `"${value}"` : STRING;
  const number = beforeNumber + (value ? IS_NOT_TINY + value : NUMBER);
  const booleans = ['true', 'false'];
  const kinds = {
    string: [string],
    number: [number],
    boolean: booleans,
    cell: [string, number, ...(value ? [] : booleans)],
  };
  return origin === 'null' || origin === 'json' ? [] : kinds[origin];
}

/** Items with commas between. The item's pattern stands once, so that nesting does not multiply its length. */
function sequence(open: string, item: string, close: string, { space }: Syntax): string {
  return `${open}${space}(?:(?:${item})${space}(?:,${space}(?!${close})|(?=${close})))*${close}`;
}

function objectPattern(members: ReadonlyMap<string, Shape>, syntax: Syntax, values: readonly (string | undefined)[]) {
  const pairs = [...members].map(
    ([key, shape], at) => `${keyPattern(key)}${syntax.space}:${syntax.space}${valuePattern(shape, syntax, values[at])}`,
  );
  return sequence('\\{', pairs.join('|') || '(?!)', '\\}', syntax);
}

/** The values that leave a shape as it is. */
function valuePattern(shape: Shape, syntax: Syntax, value?: string): string {
  const choices = shape.kind === 'text' ? leafPatterns(shape.origin, syntax, value) : [];
  if (shape.kind === 'list') choices.push(sequence('\\[', valuePattern(shape.element, syntax), '\\]', syntax));
  if (shape.kind === 'object') choices.push(objectPattern(shape.members, syntax, []));
  return `(?:${[...choices, 'null'].join('|')})`;
}

/** Strict JSON Lines, or one array, of objects that add nothing to these members. DuckDB refuses a repeated key. */
export function jsonGrammar(
  members: ReadonlyMap<string, Shape>,
  isArray: boolean,
  values: readonly (string | undefined)[],
): FileGrammar {
  const space = isArray ? '[ \\t\\r\\n]*' : ' *';
  const end = isArray ? '(?:,|(?=\\]))' : '\\r?\\n';
  const row = (beforeNumber: string) => space + objectPattern(members, { space, beforeNumber }, values) + space + end;
  return {
    head: isArray ? `${space}\\[` : '',
    row: row(IS_SHORT),
    rareRow: { pattern: row(''), isClean: longNumbersSurvive },
    tail: isArray ? `${space}\\]${space}` : '(?:\\r?\\n)*',
    lineEnd: '\n',
  };
}
