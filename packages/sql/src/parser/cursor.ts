import type { ErrorCode, LochanError } from '@lochan/core/internal';
import { errorAt } from '../lexer/script.js';
import { type Fragment, is, isName, nameOf, nesting, type Token } from '../lexer/token.js';
import type { QualifiedName } from '../syntax/clauses.js';

/** Reads tokens from left to right. Keywords are given in upper case; several in one call must follow each other. */
export class Cursor {
  index = 0;

  constructor(
    readonly script: string,
    readonly tokens: Fragment,
  ) {}

  get done(): boolean {
    return this.index >= this.tokens.length;
  }

  /** The offset of the next token, or of the end. */
  get offset(): number {
    const last = this.tokens.at(-1);
    return this.peek()?.offset ?? (last ? last.offset + last.text.length : 0);
  }

  peek(ahead = 0): Token | undefined {
    return this.tokens[this.index + ahead];
  }

  next(): Token {
    const token = this.peek();
    if (!token) throw this.expected('more');
    this.index++;
    return token;
  }

  at(...sequence: string[]): boolean {
    return this.peek()?.value === sequence[0] && sequence.every((value, ahead) => is(this.peek(ahead), value));
  }

  accept(...sequence: string[]): boolean {
    if (!this.at(...sequence)) return false;
    this.index += sequence.length;
    return true;
  }

  /** Takes one of the keywords, and tells which. */
  acceptAny<T extends string>(...choices: T[]): T | undefined {
    return choices.find((choice) => this.accept(choice));
  }

  expect(...sequence: string[]): void {
    for (const value of sequence) if (!this.accept(value)) throw this.expected(/\w/.test(value) ? value : `"${value}"`);
  }

  expectEnd(): void {
    if (!this.done) throw this.expected('the end of the statement');
  }

  name(): string {
    const token = this.peek();
    if (!isName(token) || token.value === '') throw this.expected('a name');
    this.index++;
    return nameOf(token);
  }

  qualifiedName(): QualifiedName {
    const { offset } = this;
    const parts = [this.name()];
    while (this.accept('.')) parts.push(this.name());
    return { parts, offset };
  }

  string(): string {
    if (this.peek()?.kind !== 'string') throw this.expected('a string in single quotes');
    return this.next().value;
  }

  integer(): number {
    const token = this.peek();
    if (token?.kind !== 'number' || !/^\d+$/.test(token.text)) throw this.expected('a whole number');
    if (!Number.isSafeInteger(Number(token.text))) throw this.expected('a whole number below 2^53');
    return Number(this.next().text);
  }

  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  /** One or more items in parentheses. */
  parenthesized<T>(item: () => T): T[] {
    this.expect('(');
    const items = this.list(item);
    this.expect(')');
    return items;
  }

  /**
   * Takes at least one token: up to the end, an unmatched closing bracket, or a place outside all brackets and CASE
   * expressions where `stop` holds.
   */
  fragment(what: string, stop: () => boolean = () => false): Fragment {
    const start = this.index;
    let depth = 0;
    let cases = 0;
    for (let token = this.peek(); token; token = this.tokens[++this.index]) {
      if (depth === 0 && !is(this.peek(-1), '.')) {
        if (cases === 0 && stop()) break;
        if (is(token, 'CASE')) cases++;
        else if (cases > 0 && is(token, 'END')) cases--;
      }
      depth += nesting(token);
      if (depth < 0) break;
    }
    if (this.index === start) throw this.expected(what);
    return this.tokens.slice(start, this.index);
  }

  /** An expression that ends before a comma or one of these keywords. The FROM of IS DISTINCT FROM is its own. */
  expression(...stops: string[]): Fragment {
    return this.fragment('an expression', () => is(this.peek(), ',', ...stops) && !is(this.peek(-1), 'DISTINCT'));
  }

  expected(what: string): LochanError {
    const token = this.peek();
    const place = token ? `at "${token.text.slice(0, 40)}"` : 'at the end of the statement';
    return this.error('syntax_error', `Syntax error ${place}: expected ${what}.`);
  }

  error(code: ErrorCode, message: string, offset = this.offset): LochanError {
    return errorAt(this.script, offset, code, message);
  }
}
