// Reads Postgres's regular expressions, and writes them in the syntax that JavaScript and RE2 share where it can.
import { invalidArgument, unsupported } from './errors.js';
import { remembered } from './routine.js';

export interface Pattern {
  readonly source: string;
  readonly ignoresCase: boolean;
  readonly isGlobal: boolean;
  readonly groups: number;
  /** Whether RE2, and so DuckDB itself, can run it: it has no back reference and looks neither ahead nor behind. */
  readonly isPortable: boolean;
  /**
   * Of the matches that start at one place, Postgres takes the longest, or the shortest if the first repeat is lazy.
   * Set where the first match that other engines find may be another.
   */
  readonly prefers: 'longest' | 'shortest' | undefined;
}

const WORD = String.raw`\p{L}\p{Nd}_`;
const SPACE = String.raw` \t\n\v\f\r`;
const CLASSES = new Map(
  Object.entries({
    alpha: String.raw`\p{L}`,
    digit: '0-9',
    alnum: String.raw`\p{L}\p{Nd}`,
    upper: String.raw`\p{Lu}`,
    lower: String.raw`\p{Ll}`,
    space: SPACE,
    blank: String.raw` \t`,
    punct: String.raw`\p{P}\p{S}`,
    xdigit: '0-9A-Fa-f',
    word: WORD,
    cntrl: String.raw`\p{Cc}`,
    ascii: String.raw`\x00-\x7f`,
    graph: String.raw`\p{L}\p{M}\p{N}\p{P}\p{S}`,
    print: String.raw`\p{L}\p{M}\p{N}\p{P}\p{S}\p{Zs}`,
  }),
);
const SHORT_CLASSES: Readonly<Record<string, string>> = { d: '0-9', s: SPACE, w: WORD };
const [WORD_START, WORD_END] = [`(?<![${WORD}])(?=[${WORD}])`, `(?<=[${WORD}])(?![${WORD}])`];
const CONSTRAINTS = new Map(
  Object.entries({
    '\\A': '^',
    '\\Z': '$',
    '\\m': WORD_START,
    '\\M': WORD_END,
    '[[:<:]]': WORD_START,
    '[[:>:]]': WORD_END,
    '\\y': `(?:${WORD_START}|${WORD_END})`,
    '\\Y': `(?!${WORD_START}|${WORD_END})`,
  }),
);
const CONTROLS: Readonly<Record<string, number>> = { a: 7, b: 8, B: 92, e: 27, f: 12, n: 10, r: 13, t: 9, v: 11 };
const ESCAPE = String.raw`\\(?:x[\da-fA-F]+|u[\da-fA-F]{4}|U[\da-fA-F]{8}|0[0-7]{0,2}|c.|.)`;
const BRACKET = String.raw`\[\[:[<>]:\]\]|\[\^?\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]`;
const PIECE = new RegExp(
  String.raw`${BRACKET}|\\[1-9]\d?|${ESCAPE}|\(\?#[^)]*\)|\(\?(?:[:=!]|<[=!])|\{\d+(?:,\d*)?\}|.`,
  'gsu',
);
const BRACKET_PIECE = new RegExp(String.raw`\[[:.=]\w+[:.=]\]|${ESCAPE}|.`, 'gsu');

const invalid = (reason: string) => invalidArgument(`invalid regular expression: ${reason}`);

function literal(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  return code > 127 || /\w/.test(character) ? character : `\\x${code.toString(16).padStart(2, '0')}`;
}

function escaped(piece: string): string {
  const [letter = '', rest] = [piece[1], piece.slice(2)];
  if (!/[a-z\d]/i.test(letter)) return literal(piece.slice(1));
  const hexadecimal = /[xuU]/.test(letter) ? Number.parseInt(rest, 16) : undefined;
  const code =
    letter === '0'
      ? Number.parseInt(`0${rest}`, 8)
      : letter === 'c'
        ? rest.charCodeAt(0) & 31
        : (CONTROLS[letter] ?? hexadecimal);
  if (code === undefined || !(code <= 0x10ffff)) throw invalid('invalid escape \\ sequence');
  return literal(String.fromCodePoint(code));
}

function bracket(piece: string, stopsAtLines: boolean): string {
  const isNegated = piece[1] === '^';
  const pieces = piece.slice(isNegated ? 2 : 1, -1).match(BRACKET_PIECE) ?? [];
  const complements: string[] = [];
  const members = pieces.map((member, at) => {
    if (member === '-' && at > 0 && at < pieces.length - 1) return member;
    if (member.length > 1 && member[0] === '[') {
      const known = CLASSES.get(member.slice(2, -2));
      if (!known) throw unsupported(`${member} is not supported in a regular expression.`);
      return known;
    }
    if (member[0] !== '\\') return literal(member);
    const set = SHORT_CLASSES[member[1]?.toLowerCase() ?? ''];
    if (!set || !/[DSW]/.test(member)) return set ?? escaped(member);
    complements.push(`[^${set}]`);
    return '';
  });
  const own = members.join('') + (isNegated && stopsAtLines ? '\\n' : '');
  if (complements.length === 0) return `[${isNegated ? '^' : ''}${own}]`;
  const union = [...complements, ...(own ? [`[${own}]`] : [])].join('|');
  return isNegated ? `(?:(?!${union}).)` : `(?:${union})`;
}

const PLAIN_WORD = String.raw`(?:[\p{L}\p{N}_]|\\x[\da-f]{2})+`;
const PLAIN_CHOICES = new RegExp(String.raw`(?<=^|\(|\(\?:)${PLAIN_WORD}(?:\|${PLAIN_WORD})+(?=$|\))`, 'gu');

/** Postgres takes the longest alternative where others take the first, so plain words are tried longest first. */
function longestFirst(source: string): string {
  const size = (text: string) => text.replace(/\\x../g, '.').length;
  return source.replace(PLAIN_CHOICES, (choices) =>
    choices
      .split('|')
      .sort((a, b) => size(b) - size(a))
      .join('|'),
  );
}

function translate(body: string, options: string): Pick<Pattern, 'source' | 'groups'> {
  const lines = /[nmpws](?=[^nmpws]*$)/.exec(options)?.[0] ?? 's';
  const [stopsAtLines, anchorsAtLines] = ['nmp'.includes(lines), 'nmw'.includes(lines)];
  const isExpanded = /x[^t]*$/.test(options);
  const open: string[] = [];
  let [groups, inComment] = [0, false];
  const source = (body.match(PIECE) ?? []).map((piece) => {
    if (isExpanded && (inComment || /^[\s#]$/.test(piece))) {
      inComment = (inComment || piece === '#') && piece !== '\n';
      return '';
    }
    const constraint = CONSTRAINTS.get(piece) ?? (piece === '^' || piece === '$' ? piece : undefined);
    if (anchorsAtLines && constraint === piece) return piece === '^' ? '(?:(?<![^\\n]))' : '(?:(?![^\\n]))';
    if (constraint || piece.startsWith('(?#')) return `(?:${constraint ?? ''})`;
    if (piece === '.') return stopsAtLines ? '[^\\n]' : '.';
    if (piece === ')') open.pop();
    if (piece[0] === '(') {
      // A bracket inside a look-ahead or look-behind captures nothing.
      const captures = piece === '(' && !open.some((outer) => /[=!]/.test(outer));
      groups += Number(captures);
      open.push(piece);
      return piece === '(' && !captures ? '(?:' : piece;
    }
    if (/^(?:[)|*+?]|\{\d.*|\\[1-9]\d?)$/.test(piece)) return piece;
    if (piece === '[' || piece === '\\') throw invalid(`${piece} is not balanced`);
    if (piece[0] === '[') return bracket(piece, stopsAtLines);
    return /^\\[dsw]$/i.test(piece)
      ? bracket(`[${piece}]`, false)
      : piece[0] === '\\'
        ? escaped(piece)
        : literal(piece);
  });
  return { source: longestFirst(source.join('')), groups };
}

function preferenceOf(source: string): Pattern['prefers'] {
  const repeats = source.replace(/\\p\{\w+\}|\(\?/g, '').match(/(?:[*+?]|\{\d+,\d*\})\??/g) ?? [];
  const lazy = repeats.map((repeat) => repeat.length > 1 && repeat.endsWith('?'));
  // Each candidate is tried on a shortened text, whose end an anchor or a look-ahead would misread.
  if (/\$|\(\?[=!]/.test(source)) return undefined;
  if (lazy[0]) return lazy.includes(false) ? 'shortest' : undefined;
  return lazy.includes(true) || source.replace(PLAIN_CHOICES, '').includes('|') ? 'longest' : undefined;
}

const compiled = remembered((key): Pattern => {
  const [flags, written] = [key.slice(0, key.indexOf('/')), key.slice(key.indexOf('/') + 1)];
  const [prefix = '', director, embedded = ''] = /^(?:\*\*\*([=:]))?(?:(?<!=)\(\?([a-z]+)\))?/.exec(written) ?? [];
  const options = flags + embedded + (director === '=' ? 'q' : '');
  if (/[be]/.test(options)) throw unsupported('Basic and extended regular expressions are not supported.');
  if (/[^gicnmpwsxtq]/.test(options)) throw invalidArgument(`invalid regular expression option: "${options}"`);
  const body = written.slice(prefix.length);
  const { source, groups } = options.includes('q')
    ? { source: [...body].map(literal).join(''), groups: 0 }
    : translate(body, options);
  // A reference to a group that took no part matches nothing in Postgres, and the empty text in JavaScript.
  if (/\\[1-9]/.test(source) && /\||\)(?:[?*]|\{0)(?=.*\\[1-9])/.test(source.replace(PLAIN_CHOICES, '')))
    throw unsupported('A back reference to a group that may be skipped is not supported.');
  if (source.includes('){1,1}') && /[*+}]\?/.test(source))
    throw unsupported('{1,1} cannot change how much a group prefers to match.');
  const isPortable = !/\(\?<?[=!]|\\[1-9]/.test(source);
  return {
    source,
    groups,
    isPortable,
    prefers: preferenceOf(source),
    ignoresCase: /i[^c]*$/.test(options),
    isGlobal: flags.includes('g'),
  };
});

/** Translates a Postgres regular expression with its flags. */
export function readPattern(written: string, flags = ''): Pattern {
  if (flags.includes('/')) throw invalidArgument('invalid regular expression option: "/"');
  return compiled(`${flags}/${written}`);
}

const expressions = new WeakMap<Pattern, RegExp>();

/** The JavaScript RegExp for a translated pattern. It is cached and global, so callers share its `lastIndex`. */
export function regExpOf(pattern: Pattern): RegExp {
  try {
    const made = expressions.get(pattern) ?? new RegExp(pattern.source, pattern.ignoresCase ? 'dgsui' : 'dgsu');
    expressions.set(pattern, made);
    return made;
  } catch (error) {
    throw invalid(String(error).split(': ').at(-1) ?? '');
  }
}
