// JSON as Postgres takes it. DuckDB's own check lets NaN and trailing commas through, and it has no normal form.
import { type DuckDBConnection, DuckDBScalarFunction, VARCHAR } from '@duckdb/node-api';
import { LochanError, messageOf } from '@lochan/core/internal';

/** Of valid JSON: the next bracket, number or word, or the quote that opens a string. */
const TOKEN = /[[\]{}"]|[\w.+-]+/g;
const NUMBER = /^(-?)(\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i;
/** The digits that Postgres's numeric has before and after its point. */
const MAX_WHOLE_DIGITS = 131_072;
const MAX_FRACTION_DIGITS = 16_383;
const MAX_DEPTH = 2000;

function invalid(text: string, cause = ''): LochanError {
  const shown = text.length > 100 ? `${text.slice(0, 100)}...` : text;
  return new LochanError('invalid_value', `invalid input syntax for type json: "${shown}"${cause}`);
}

/** The text itself. Fails unless it is JSON. */
export function checkedJson(text: string): string {
  try {
    JSON.parse(text);
    return text;
  } catch {
    throw invalid(text);
  }
}

/** Without an exponent or the sign of zero, and with the decimals that were written: `1.50e1` is `15.0`. */
function numberText(written: string): string {
  const [, sign, whole = '', fraction = '', exponent = '0'] = NUMBER.exec(written) ?? [];
  const scale = fraction.length - Number(exponent);
  if (scale > MAX_FRACTION_DIGITS || -scale > MAX_WHOLE_DIGITS) throw invalid(written, '. The number is out of range.');
  const significant = (whole + fraction).replace(/^0+/, '');
  if (scale <= 0) return significant ? sign + significant + '0'.repeat(-scale) : '0';
  const digits = significant.padStart(scale + 1, '0');
  return `${significant && sign}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Shorter keys come first, and equally long ones by their UTF-8 bytes. */
function compareKeys(a: string, b: string): number {
  const [first, second] = [Buffer.byteLength(a), Buffer.byteLength(b)];
  if (first !== second) return first - second;
  if (first === a.length && second === b.length) return a < b ? -1 : 1;
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}

/** Reads text that is known to be JSON, so commas and colons can be skipped. */
class JsonbPrinter {
  private offset = 0;

  constructor(private readonly text: string) {}

  token(): string {
    TOKEN.lastIndex = this.offset;
    const token = TOKEN.exec(this.text)?.[0] ?? '';
    this.offset = TOKEN.lastIndex;
    return token;
  }

  /** The value of the string whose opening quote has been read. */
  private string(): string {
    const { text, offset: start } = this;
    let end = start;
    while (text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
    this.offset = end + 1;
    const written = text.slice(start, end);
    if (!written.includes('\\')) return written;
    const value: string = JSON.parse(`"${written}"`);
    if (/[\0\p{Surrogate}]/u.test(value))
      throw invalid(text, '. jsonb holds no \\u0000 and no half of a surrogate pair.');
    return value;
  }

  value(token: string, depth: number): string {
    if (depth > MAX_DEPTH) throw invalid(this.text, `. It nests more than ${MAX_DEPTH} levels.`);
    if (token === '"') return JSON.stringify(this.string());
    if (token === '{') return this.object(depth + 1);
    if (token !== '[') return /^-0|\de/i.test(token) ? numberText(token) : token;
    const items: string[] = [];
    for (let next = this.token(); next !== ']'; next = this.token()) items.push(this.value(next, depth + 1));
    return `[${items.join(', ')}]`;
  }

  private object(depth: number): string {
    const members = new Map<string, string>();
    while (this.token() !== '}') members.set(this.string(), this.value(this.token(), depth));
    const keys = [...members.keys()].sort(compareKeys);
    return `{${keys.map((key) => `${JSON.stringify(key)}: ${members.get(key)}`).join(', ')}}`;
  }
}

/** JSON as Postgres prints a jsonb: `{"bb":1e1,"a":1,"a":2}` gives `{"a": 2, "bb": 10}`. Fails unless it is JSON. */
export function jsonbText(text: string): string {
  const printer = new JsonbPrinter(checkedJson(text));
  return printer.value(printer.token(), 0);
}

/** Once for each DuckDB instance: `lochan_json(text)` is `checkedJson`, and `lochan_jsonb(text)` is `jsonbText`. */
export function registerJsonInput(connection: DuckDBConnection): void {
  for (const [name, convert] of Object.entries({ lochan_json: checkedJson, lochan_jsonb: jsonbText })) {
    const scalarFunction = DuckDBScalarFunction.create({
      name,
      parameterTypes: [VARCHAR],
      returnType: VARCHAR,
      mainFunction(info, chunk, output) {
        try {
          for (const [row, text] of chunk.getColumnValues(0).entries()) {
            output.setItem(row, text === null ? null : convert(String(text)));
          }
          output.flush();
        } catch (error) {
          info.setError(`lochan:invalid_value: ${messageOf(error)}`);
        }
      },
    });
    connection.registerScalarFunction(scalarFunction);
  }
}
