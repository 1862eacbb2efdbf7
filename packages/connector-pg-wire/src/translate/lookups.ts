// Translation is synchronous, and the answers that it needs from the lake and from DuckDB are not. So it runs, notes
// what it did not know, and runs again once that has been looked up. Most statements take one round or two.
import type { InspectedTable, Inspector, ResultColumn } from '@lochan/connector-duckdb/internal';
import type { DataType } from '@lochan/core';
import { isScalar } from '@lochan/core/internal';
import { shownType } from '@lochan/engine-duckdb/internal';
import { type Fragment, render, sql } from '@lochan/sql/internal';
import { unsupported } from '../runtime/errors.js';
import { columnTypeOf } from '../types/column-type.js';
import { decimal, isScalarName, type SqlType, storageOf, TYPES, typeFromDuckDb } from '../values/sql-type.js';
import { words } from '../values/value.js';
import type { Column, Environment } from './scope.js';

const MAX_ROUNDS = 50;
const HUGE_DIGITS = 28;
const FEW_TABLES = 3;
const UNKNOWN_TABLE = new Error('A table has not been looked up yet.');
const REMEMBERED_PROBES = 2000;

/** What DuckDB says of an expression over no table is the same for every connection. */
const probed = new Map<string, readonly Column[] | null>();

const columnOf = ({ name, type }: ResultColumn): Column => ({ name, value: { type: typeFromDuckDb(type) } });

export function scalarType(type: DataType): SqlType {
  if (type.kind === 'DECIMAL')
    return { ...decimal(type.precision, type.scale), isHuge: type.precision - type.scale > HUGE_DIGITS };
  const {
    type: { scalar },
    padTo,
  } = columnTypeOf(type);
  if (scalar === 'varchar' || padTo)
    return { name: 'text', label: padTo ? 'bpchar' : 'varchar', length: 'length' in type ? type.length : undefined };
  const usual = isScalarName(scalar) ? TYPES[scalar] : TYPES.text;
  const storage = shownType(type).replace(/^INT$/, 'INTEGER');
  return storage === storageOf(usual) ? usual : { name: usual.name, storage };
}

export class Lookups implements Pick<Environment, 'table' | 'probe'> {
  private readonly tables = new Map<string, ReturnType<Environment['table']>>();
  private readonly probes = new Map<string, readonly Column[] | null>();
  private readonly pending = new Map<string, () => Promise<void>>();

  constructor(private readonly inspector: Inspector) {}

  /** A struct or a map has the type that DuckDB gives it, which is asked only if the column is computed with. */
  private typeOf(type: DataType): SqlType {
    if (isScalar(type)) return scalarType(type);
    if (type.kind === 'ARRAY' && isScalar(type.element)) return { name: 'array', element: scalarType(type.element) };
    return this.probe(sql`SELECT CAST(NULL AS ${words(shownType(type))})`)?.[0]?.value.type ?? TYPES.untyped;
  }

  private relationOf(found: InspectedTable): ReturnType<Environment['table']> {
    if ('columns' in found) return { columns: found.columns.map(columnOf) };
    const { fields, table, options } = found;
    const columns = fields.map((field): Column => {
      const typeOf = () => this.typeOf(field.type);
      const isNested = !isScalar(field.type) && !(field.type.kind === 'ARRAY' && isScalar(field.type.element));
      const value = {
        isDuckDbs: isNested,
        get type() {
          return typeOf();
        },
      };
      return { name: field.name, value, origin: table && { table, field } };
    });
    return { columns, primaryKey: table?.schema.primaryKeys, options };
  }

  table(reference: Fragment, isTarget = false): ReturnType<Environment['table']> {
    const key = `${isTarget} ${reference.map(({ text }) => text).join(' ')}`;
    if (this.tables.has(key)) return this.tables.get(key);
    this.pending.set(key, async () => {
      const found = await this.inspector.table(reference, isTarget);
      this.tables.set(key, found && this.relationOf(found));
    });
    // A short query is not worth translating without its table. A long one finds all its tables in one round.
    if (this.tables.size < FEW_TABLES) throw UNKNOWN_TABLE;
    return undefined;
  }

  probe(query: Fragment): readonly Column[] | undefined {
    const key = render(query);
    const known = this.probes.has(key) ? this.probes.get(key) : probed.get(key);
    if (known !== undefined) return known ?? undefined;
    this.pending.set(key, async () => {
      const columns = (await this.inspector.columns(query))?.map(columnOf) ?? null;
      this.probes.set(key, columns);
      if (probed.size >= REMEMBERED_PROBES) probed.clear();
      if (columns && key.length < 1000) probed.set(key, columns);
    });
    return undefined;
  }

  /** Repeats the work until it has asked for nothing new. An error counts only then, since a gap may have caused it. */
  async settle<T>(work: () => T): Promise<T> {
    for (let round = 0; ; round++) {
      for (const lookUp of this.pending.values()) await lookUp();
      this.pending.clear();
      try {
        const result = work();
        if (this.pending.size === 0) return result;
      } catch (error) {
        if (this.pending.size === 0) throw error;
      }
      if (round === MAX_ROUNDS)
        throw unsupported("DuckDB's own functions are nested too deeply. Use WITH to split the expression.");
    }
  }
}
