// JSON as Postgres sees it. A `json` value keeps its text. A `jsonb` value has one spelling: its keys are sorted by
// length and then by bytes, the last of equal keys wins, and numbers have no exponent.
import { decimalText, parseDecimal } from './decimal.js';
import { invalidInput } from './errors.js';

export type Member = readonly [key: string, value: Json];

/** `text` is the value as it was written. */
export type Json = { readonly text: string } & (
  | { readonly type: 'null' | 'boolean' | 'number' }
  | { readonly type: 'string'; readonly value: string }
  | { readonly type: 'array'; readonly items: readonly Json[] }
  | { readonly type: 'object'; readonly members: readonly Member[] }
);

const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;

class JsonReader {
  private at = 0;

  constructor(
    private readonly source: string,
    private readonly isBinary: boolean,
  ) {}

  whole(): Json {
    const value = this.value();
    if (this.peek() !== '') throw invalidInput('json', this.source);
    return value;
  }

  private peek(): string {
    while (this.at < this.source.length && ' \t\r\n'.includes(this.source.charAt(this.at))) this.at++;
    return this.source.charAt(this.at);
  }

  private accept(character: string): boolean {
    const isThere = this.peek() === character;
    if (isThere) this.at++;
    return isThere;
  }

  private expect(character: string): void {
    if (!this.accept(character)) throw invalidInput('json', this.source);
  }

  private string(): string {
    const { source } = this;
    this.expect('"');
    const start = this.at - 1;
    while (this.at < source.length && source[this.at] !== '"') this.at += source[this.at] === '\\' ? 2 : 1;
    try {
      return JSON.parse(source.slice(start, ++this.at));
    } catch {
      throw invalidInput('json', source);
    }
  }

  private list<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    if (this.accept(close)) return items;
    do items.push(item());
    while (this.accept(','));
    this.expect(close);
    return items;
  }

  private value(): Json {
    const first = this.peek();
    const start = this.at;
    const text = () => this.source.slice(start, this.at);
    if (first === '"') return { type: 'string', value: this.string(), text: text() };
    if (this.accept('[')) return { type: 'array', items: this.list(']', () => this.value()), text: text() };
    if (this.accept('{')) {
      const members = this.list('}', (): Member => {
        const key = this.string();
        this.expect(':');
        return [key, this.value()];
      });
      return { type: 'object', members: this.isBinary ? sortedMembers(members) : members, text: text() };
    }
    SCALAR.lastIndex = start;
    if (!SCALAR.test(this.source)) throw invalidInput('json', this.source);
    this.at = SCALAR.lastIndex;
    return { type: first === 'n' ? 'null' : first === 't' || first === 'f' ? 'boolean' : 'number', text: text() };
  }
}

/** Parses text as Postgres's json type. */
export const readJson = (text: string): Json => new JsonReader(text, false).whole();
/** Parses text as Postgres's jsonb type. */
export const readJsonb = (text: string): Json => new JsonReader(text, true).whole();

function sortedMembers(members: readonly Member[]): Member[] {
  const byBytes = (a: string, b: string) => Buffer.compare(Buffer.from(a), Buffer.from(b));
  return [...new Map(members)].sort(([a], [b]) => Buffer.byteLength(a) - Buffer.byteLength(b) || byBytes(a, b));
}

export const jsonArray = (items: readonly Json[]): Json => ({ type: 'array', items, text: '' });
/** A jsonb object of the members, sorted by key as jsonb keeps them. */
export const jsonObject = (members: readonly Member[]): Json => ({
  type: 'object',
  members: sortedMembers(members),
  text: '',
});

/** The text of a jsonb. With `indent`, that of `jsonb_pretty`. */
export function writeJsonb(json: Json, indent?: string): string {
  if (json.type === 'string') return JSON.stringify(json.value);
  if (json.type === 'number') return /e|^-0/i.test(json.text) ? decimalText(parseDecimal(json.text)) : json.text;
  if (json.type !== 'array' && json.type !== 'object') return json.text;
  const inner = indent === undefined ? undefined : `${indent}    `;
  const parts =
    json.type === 'array'
      ? json.items.map((item) => writeJsonb(item, inner))
      : json.members.map(([key, value]) => `${JSON.stringify(key)}: ${writeJsonb(value, inner)}`);
  const body = inner ? `${parts.map((part) => `\n${inner}${part}`).join(',')}\n${indent}` : parts.join(', ');
  return json.type === 'array' ? `[${body}]` : `{${body}}`;
}

const RANKS = ['null', 'string', 'number', 'boolean', 'array', 'object'];
const sizeKey = (size: number) => size.toString(16).padStart(8, '0');
const stringKey = (value: string) => `${Buffer.from(value).toString('hex')} `;

function numberKey(text: string): string {
  const { digits, scale } = parseDecimal(text);
  if (digits === 0n) return '1';
  const all = String(digits < 0n ? -digits : digits);
  const key = `${500_000 + all.length - scale}${all.replace(/0+$/, '')}`;
  return digits > 0n ? `2${key} ` : `0${key.replace(/\d/g, (digit) => String(9 - Number(digit)))}~`;
}

/** A text that compares, by its bytes, as the jsonb does. */
export function sortKey(json: Json): string {
  const rank = RANKS.indexOf(json.type);
  if (json.type === 'string') return rank + stringKey(json.value);
  if (json.type === 'array') return rank + sizeKey(json.items.length) + json.items.map(sortKey).join('');
  if (json.type !== 'object') return rank + (json.type === 'number' ? numberKey(json.text) : json.text);
  const members = json.members.map(([key, value]) => stringKey(key) + sortKey(value));
  return rank + sizeKey(members.length) + members.join('');
}
