import { BYTES, type DataType, type Field, MAX_LENGTH, type PlainType, STRING } from '@lochan/core/internal';
import { MAX_NESTING } from '../lexer/script.js';
import { is } from '../lexer/token.js';
import type { Cursor } from './cursor.js';

const plain = (kind: PlainType['kind']): DataType => ({ kind, nullable: true });
const decimal = (precision: number, scale: number): DataType => ({ kind: 'DECIMAL', precision, scale, nullable: true });
const timestamp = (precision: number): DataType => ({ kind: 'TIMESTAMP', precision, nullable: true });

/** The names that take no arguments. An unsigned type becomes the next wider one. */
const FIXED_TYPES = new Map(
  (
    [
      ['BOOLEAN BOOL LOGICAL', plain('BOOLEAN')],
      ['TINYINT INT1 BYTE', plain('TINYINT')],
      ['SMALLINT INT2 SHORT UTINYINT', plain('SMALLINT')],
      ['INT INTEGER INT4 SIGNED USMALLINT', plain('INT')],
      ['BIGINT INT8 LONG UINTEGER', plain('BIGINT')],
      ['UBIGINT', decimal(20, 0)],
      ['HUGEINT UHUGEINT', decimal(38, 0)],
      ['REAL FLOAT4', plain('FLOAT')],
      ['DOUBLE FLOAT8', plain('DOUBLE')],
      ['DATE', plain('DATE')],
      ['STRING TEXT', STRING],
      ['UUID', { ...STRING, declared: 'uuid' }],
      ['JSON', { ...STRING, declared: 'json' }],
      ['JSONB', { ...STRING, declared: 'jsonb' }],
      ['BYTES BYTEA BLOB', BYTES],
      ['TIMESTAMP_S', timestamp(0)],
      ['TIMESTAMP_MS', timestamp(3)],
      ['TIMESTAMP_US', timestamp(6)],
      ['TIMESTAMP_NS', timestamp(9)],
    ] as const
  ).flatMap(([names, type]) => names.split(' ').map((name) => [name, type] as const)),
);

const NO_COUNTERPART =
  'INTERVAL TIMETZ TIME_NS BIT BITSTRING ENUM UNION VARIANT GEOMETRY BIGNUM VARINT SERIAL BIGSERIAL SMALLSERIAL MONEY';

class TypeParser {
  /** `>>` is one token that closes two types: how many of its closings are left. */
  private closings = 0;

  constructor(private readonly cursor: Cursor) {}

  type(depth: number): DataType {
    const { cursor } = this;
    let type = this.named(depth);
    for (let level = depth; this.closings === 0; level++) {
      this.checkDepth(level);
      const list = cursor.acceptAny('[', 'ARRAY', 'MULTISET');
      if (list === '[') {
        if (!cursor.at(']')) cursor.integer();
        cursor.expect(']');
      }
      if (list) type = { kind: list === 'MULTISET' ? list : 'ARRAY', element: type, nullable: true };
      else if (cursor.accept('NOT', 'NULL')) type = { ...type, nullable: false };
      else if (!cursor.accept('NULL')) break;
    }
    return type;
  }

  private checkDepth(depth: number): void {
    if (depth > MAX_NESTING)
      throw this.cursor.error('limit_exceeded', `A type may nest ${MAX_NESTING} levels at most.`);
  }

  private named(depth: number): DataType {
    const { cursor } = this;
    this.checkDepth(depth);
    cursor.accept('PG_CATALOG', '.');
    if (cursor.peek()?.kind !== 'word') throw cursor.expected('a type');
    const { value: name, text, offset } = cursor.next();
    if (name === 'DOUBLE') cursor.accept('PRECISION');
    const type = FIXED_TYPES.get(name) ?? this.sized(name) ?? this.temporal(name) ?? this.nested(name, depth + 1);
    if (type) return type;
    if (!NO_COUNTERPART.split(' ').includes(name))
      throw cursor.error('object_not_found', `There is no type "${text}".`, offset);
    throw cursor.error('not_supported', `Paimon tables have no type ${name}. Use a number or a STRING.`, offset);
  }

  /** A number in parentheses, if there is one. */
  private argument(what: string, least: number, most: number): number | undefined {
    if (!this.cursor.accept('(')) return undefined;
    const value = this.bounded(what, least, most);
    this.cursor.expect(')');
    return value;
  }

  private bounded(what: string, least: number, most: number): number {
    const { offset } = this.cursor;
    const value = this.cursor.integer();
    if (value >= least && value <= most) return value;
    throw this.cursor.error(
      'invalid_definition',
      `The ${what} must be from ${least} to ${most}, not ${value}.`,
      offset,
    );
  }

  private sized(name: string): DataType | undefined {
    const { cursor } = this;
    const length = () => this.argument('length', 1, MAX_LENGTH);
    const fixedText = name === 'CHAR' || name === 'CHARACTER' || name === 'BPCHAR';
    if (name === 'VARCHAR' || name === 'NVARCHAR' || (fixedText && cursor.accept('VARYING'))) {
      return { ...STRING, length: length() ?? MAX_LENGTH };
    }
    if (name === 'BPCHAR') return { kind: 'CHAR', length: length() ?? 1, nullable: true, declared: 'bpchar' };
    if (fixedText) return { kind: 'CHAR', length: length() ?? 1, nullable: true };
    if (name === 'VARBINARY') return { ...BYTES, length: length() ?? MAX_LENGTH };
    if (name === 'BINARY') return cursor.at('(') ? { kind: name, length: length() ?? 1, nullable: true } : BYTES;
    if (name === 'FLOAT') return plain((this.argument('precision', 1, 53) ?? 24) > 24 ? 'DOUBLE' : 'FLOAT');
    if (name !== 'DECIMAL' && name !== 'DEC' && name !== 'NUMERIC') return undefined;
    // Postgres's bare NUMERIC keeps fractions; Paimon's bare DECIMAL has none.
    if (!cursor.accept('(')) return name === 'NUMERIC' ? decimal(38, 18) : decimal(10, 0);
    const precision = this.bounded('precision', 1, 38);
    const scale = cursor.accept(',') ? this.bounded('scale', 0, precision) : 0;
    cursor.expect(')');
    return decimal(precision, scale);
  }

  private temporal(name: string): DataType | undefined {
    const { cursor } = this;
    if (!['TIME', 'TIMESTAMP', 'DATETIME', 'TIMESTAMP_NTZ', 'TIMESTAMP_LTZ', 'TIMESTAMPTZ'].includes(name))
      return undefined;
    const precision = this.argument('precision', 0, 9);
    const { offset } = cursor;
    const withZone = cursor.accept('WITH', 'TIME', 'ZONE') || cursor.accept('WITH', 'LOCAL', 'TIME', 'ZONE');
    if (!withZone) cursor.accept('WITHOUT', 'TIME', 'ZONE');
    if (name === 'TIME') {
      if (withZone)
        throw cursor.error('not_supported', 'Paimon has no TIME WITH TIME ZONE. Use TIME or TIMESTAMPTZ.', offset);
      return { kind: 'TIME', precision: precision ?? 3, nullable: true };
    }
    const zoned = withZone || name === 'TIMESTAMP_LTZ' || name === 'TIMESTAMPTZ';
    return { kind: zoned ? 'TIMESTAMP_LTZ' : 'TIMESTAMP', precision: precision ?? 6, nullable: true };
  }

  private nested(name: string, depth: number): DataType | undefined {
    if (name === 'ARRAY' || name === 'MULTISET') {
      return { kind: name, element: this.enclosed(() => this.type(depth)), nullable: true };
    }
    if (name === 'MAP') {
      return this.enclosed(() => {
        const key = this.type(depth);
        if (!this.comma()) throw this.cursor.expected('"," and the type of the values');
        return { kind: name, key, value: this.type(depth), nullable: true };
      });
    }
    if (name !== 'STRUCT' && name !== 'ROW') return undefined;
    return this.enclosed(() => {
      const fields = [this.field(depth)];
      while (this.comma()) fields.push(this.field(depth));
      return { kind: 'ROW', fields, nullable: true };
    });
  }

  private comma(): boolean {
    return this.closings === 0 && this.cursor.accept(',');
  }

  private field(depth: number): Field {
    const { cursor } = this;
    const name = cursor.name();
    cursor.accept(':');
    const field = { id: 0, name, type: this.type(depth) };
    const commented = this.closings === 0 && (cursor.accept('COMMENT') || cursor.peek()?.kind === 'string');
    return commented ? { ...field, description: cursor.string() } : field;
  }

  private enclosed<T>(inner: () => T): T {
    const { cursor } = this;
    const angled = !cursor.accept('(');
    if (angled) cursor.expect('<');
    const result = inner();
    if (!angled) {
      this.expectNoClosings();
      cursor.expect(')');
    } else if (this.closings > 0) this.closings--;
    else {
      const token = cursor.peek();
      if (!token || !is(token, '>'.repeat(token.text.length))) throw cursor.expected('">"');
      this.closings = cursor.next().text.length - 1;
    }
    return result;
  }

  expectNoClosings(): void {
    if (this.closings > 0) throw this.cursor.error('syntax_error', 'Syntax error: the type has one ">" too many.');
  }
}

/** Reads a type as Spark, Flink, DuckDB or Postgres spell it, with a NOT NULL that follows. Nested fields get the id 0. */
export function parseType(cursor: Cursor): DataType {
  const parser = new TypeParser(cursor);
  const type = parser.type(0);
  parser.expectNoClosings();
  return type;
}
