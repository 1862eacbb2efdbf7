/** An array or object whose leaves are still text, so that numbers keep all their digits. */
export type Nested = string | null | readonly Nested[] | ReadonlyMap<string, Nested>;

const MAX_DEPTH = 64;

class Malformed extends Error {}

class Scanner {
  offset = 0;

  constructor(private readonly text: string) {}

  /** Takes what the sticky pattern matches here, after any space. */
  take(pattern: RegExp): string | undefined {
    while (' \t\r\n'.includes(this.text[this.offset] ?? '.')) this.offset++;
    pattern.lastIndex = this.offset;
    const match = pattern.exec(this.text)?.[0];
    this.offset += match?.length ?? 0;
    return match;
  }

  expect(pattern: RegExp): string {
    const match = this.take(pattern);
    if (match === undefined) throw new Malformed();
    return match;
  }

  /** A string in double quotes, with the quotes. A pattern for it would overflow the stack on a long one. */
  quoted(): string | undefined {
    if (!this.take(/"/y)) return undefined;
    const start = this.offset - 1;
    while (this.text[this.offset] !== '"') {
      if (this.offset >= this.text.length) throw new Malformed();
      this.offset += this.text[this.offset] === '\\' ? 2 : 1;
    }
    return this.text.slice(start, ++this.offset);
  }

  /** Items with commas between them, up to `close`. */
  items<T>(close: RegExp, depth: number, item: () => T): T[] {
    if (depth > MAX_DEPTH) throw new Malformed();
    const items: T[] = [];
    if (this.take(close)) return items;
    do items.push(item());
    while (this.take(/,/y));
    this.expect(close);
    return items;
  }
}

function arrayValue(scanner: Scanner, depth: number): Nested {
  if (scanner.take(/\{/y)) return scanner.items(/\}/y, depth, () => arrayValue(scanner, depth + 1));
  const quoted = scanner.quoted();
  const text = quoted?.slice(1, -1) ?? scanner.expect(/(?:\\.|[^{},"\\]+)+/sy).trimEnd();
  return quoted === undefined && text.toUpperCase() === 'NULL' ? null : text.replace(/\\(.)/gs, '$1');
}

function jsonString(quoted: string | undefined): string {
  try {
    return JSON.parse(quoted ?? '') as string;
  } catch {
    throw new Malformed();
  }
}

function jsonValue(scanner: Scanner, depth: number): Nested {
  if (scanner.take(/\[/y)) return scanner.items(/\]/y, depth, () => jsonValue(scanner, depth + 1));
  if (scanner.take(/\{/y)) {
    const member = (): [string, Nested] => {
      const key = jsonString(scanner.quoted());
      scanner.expect(/:/y);
      return [key, jsonValue(scanner, depth + 1)];
    };
    return new Map(scanner.items(/\}/y, depth, member));
  }
  const quoted = scanner.quoted();
  if (quoted !== undefined) return jsonString(quoted);
  const word = scanner.expect(/null|true|false|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y);
  return word === 'null' ? null : word;
}

function parseWhole(text: string, read: (scanner: Scanner) => Nested): Nested | undefined {
  const scanner = new Scanner(text);
  try {
    const value = read(scanner);
    scanner.expect(/$/y);
    return typeof value === 'string' ? undefined : value;
  } catch (error) {
    if (error instanceof Malformed) return undefined;
    throw error;
  }
}

/** Reads a Postgres array such as `{1,"a b",NULL}`. Undefined if the text is not one. */
export function parseArray(text: string): Nested | undefined {
  return parseWhole(text, (scanner) => {
    scanner.take(/(?:\[-?\d+:-?\d+\])+=/y);
    return arrayValue(scanner, 0) ?? '';
  });
}

/** Reads a JSON array, object or null. Undefined if the text is not one. */
export function parseJson(text: string): Nested | undefined {
  return parseWhole(text, (scanner) => jsonValue(scanner, 0));
}
