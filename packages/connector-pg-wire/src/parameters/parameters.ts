// A parameter is translated as a quoted literal is: it takes its type from its place, unless the client declared one.
// Its value goes into the statement as a literal, so that it skips files just as a written one does.
import type { DuckDBType } from '@duckdb/node-api';
import { LochanError } from '@lochan/core';
import { type Fragment, parameterIndex, stringToken, type Token } from '@lochan/sql/internal';
import { binaryToText } from '../decode/binary-input.js';
import { utf8 } from '../protocol/byte-reader.js';
import type { BoundValue } from '../protocol/frontend.js';
import { type PgType, pgType, pgTypeOf, TEXT, typeOfOid } from '../types/pg-type.js';
import { convert } from '../values/cast.js';
import { withoutModifiers } from '../values/compare.js';
import { arrayOf, isScalarName, type SqlType, TYPES, typeFromDuckDb } from '../values/sql-type.js';
import { NULL, operand, type Value } from '../values/value.js';

const UNKNOWN_OID = 705;
const TEXTUAL = new Set(['text', 'varchar', 'bpchar', 'name', 'char']);

/** Undefined for text, which drivers send for values of every type, so that it takes its type from its place too. */
function sqlTypeOf({ scalar, isArray }: PgType): SqlType | undefined {
  const leaf = scalar === 'oid' ? TYPES.int8 : isScalarName(scalar) ? TYPES[scalar] : TYPES.text;
  return isArray ? arrayOf(leaf) : TEXTUAL.has(scalar) ? undefined : leaf;
}

function pgTypeFor(type: SqlType): PgType {
  if (type.native) return pgTypeOf(type.native);
  if (type.element) return pgType(pgTypeFor(type.element).scalar, true);
  return isScalarName(type.name) ? pgType(type.label ?? type.name) : TEXT;
}

/** The parameters of one prepared statement. */
export class Parameters {
  private readonly declared: readonly (PgType | undefined)[];
  /** The types that their places gave them. They are kept, since a client that was told them sends its values in them. */
  private readonly placed: (SqlType | undefined)[] = [];
  /** The types that DuckDB found for those that stand in syntax of its own. */
  inferred: readonly DuckDBType[] | undefined;

  constructor(oids: readonly number[], count: number) {
    this.declared = Array.from({ length: Math.max(count, oids.length) }, (_, index) => {
      const oid = oids[index] ?? 0;
      const type = typeOfOid(oid);
      if (type || oid === 0 || oid === UNKNOWN_OID) return type;
      throw new LochanError('not_supported', `The parameter $${index + 1} has the type ${oid}. Send it as text.`);
    });
  }

  get types(): PgType[] {
    return this.declared.map((declared, index) => {
      const [placed, inferred] = [this.placed[index], this.inferred?.[index]];
      return declared ?? (placed ? pgTypeFor(placed) : inferred ? pgTypeOf(inferred) : TEXT);
    });
  }

  /** Forgets what an unfinished translation found, which may not have known the columns yet. */
  startOver(): void {
    if (!this.inferred) this.placed.length = 0;
  }

  /** Whether some of the values cannot be read before the statement has been described. */
  needDescribing(values: readonly BoundValue[]): boolean {
    return (
      !this.inferred && values.some(({ format, bytes }, index) => format === 'binary' && bytes && !this.declared[index])
    );
  }

  /** The text of each value, or null. */
  read(values: readonly BoundValue[]): (string | null)[] {
    const { types } = this;
    return values.map(
      ({ format, bytes }, index) =>
        bytes && (format === 'text' ? utf8(bytes) : binaryToText(bytes, types[index] ?? TEXT)),
    );
  }

  /** Without `texts` the statement is only being described. */
  value(token: Token, texts?: readonly (string | null)[]): Value {
    const index = parameterIndex(token);
    const takeType = (type: SqlType) => {
      // In `$1 IS NULL OR id = $1`, the second place tells.
      if ((this.placed[index]?.name ?? 'text') === 'text') this.placed[index] = type;
    };
    const constant = texts?.[index];
    if (texts && constant === undefined)
      throw new LochanError('invalid_argument', `There is no value for the parameter $${index + 1}.`);
    const open: Value = { sql: [token], type: TYPES.unknown, isFixed: true, ...(texts ? { constant } : { takeType }) };
    const declared = this.declared[index];
    const type = declared && sqlTypeOf(declared);
    if (!type) return open;
    const typed = convert(open, type);
    // JSON is also how a struct or a map is sent, so a column of such a type may read it again.
    return type.name.startsWith('json') ? { ...typed, asWritten: open } : typed;
  }

  /** The SQL for a parameter that translation has left to DuckDB. */
  literal(index: number, text: string | null, offset: number): Fragment {
    const inferred = this.inferred?.[index];
    const type = inferred && withoutModifiers(typeFromDuckDb(inferred));
    if (!type || type.name === 'text') return text === null ? NULL.sql : [stringToken(text, offset)];
    return operand(convert({ ...NULL, constant: text }, type));
  }
}
