// How the table of functions and operators is written. An entry such as
//   'ceil ceiling(numeric)': (…) => …        'lpad(text, int4, text?) text': 'lpad($1, $2, $3)'
// has names, parameters and a result. A parameter that ends in `?` may be left out, and one that ends in `...` repeats.
// `a|b` takes either type. `any` takes every type, `array` and `record` every one of their kind, and `T` and `T[]` share
// one element type. The result `$1` is the type of the first argument, and `setof` gives rows from a list.
import { routine } from '../values/routine-call.js';
import type { SqlType } from '../values/sql-type.js';
import type { Value } from '../values/value.js';

/** What a query may ask about its own connection. */
export interface SessionFacts {
  readonly id: number;
  readonly user: string;
  readonly catalog: string;
  readonly schema: string;
  setting(name: string): string | undefined;
}

export interface SettingChange {
  readonly name: string;
  readonly value: string;
  readonly local: boolean;
}

/** The call that is being translated. */
export interface Call {
  readonly name: string;
  /** The type that the entry gives as its result. */
  readonly result: SqlType;
  /** Whether the last argument is an array that stands for many. */
  readonly isVariadic: boolean;
  readonly session: SessionFacts;
  /** Whether numerics are divided as floats, since a quotient has proved too large for a decimal. */
  dividesAsFloats(): boolean;
  /** Calls a function of DuckDB's with this call's DISTINCT, ORDER BY, FILTER and OVER. */
  apply(type: SqlType, name: string, ...operands: Value[]): Value;
  /** As `apply`, for an ordered-set aggregate. `sorted` is what stands in WITHIN GROUP. */
  applyOrdered(type: SqlType, name: string, operands: Value[], sorted: Value): Value;
  readonly isDescending: boolean;
  /** Asks for a SET, which is made once, before the query runs. */
  changeSetting(change: SettingChange): void;
}

/** DuckDB's function of that name gives Postgres's answer. */
export const SAME = Symbol('same');

export type Translation = (call: Call, ...operands: Value[]) => Value;

/** A string is a template of DuckDB's SQL. */
export type Implementation = typeof SAME | string | Translation | { readonly refused: string };

export type Definitions = Readonly<Record<string, Implementation>>;

/** Calls the routine in `runtime/` of this name, or of the function's own. */
export const byRoutine =
  (name?: string, ...extra: (Value | string)[]): Translation =>
  (call, ...operands) =>
    routine(call.result, name ?? call.name, ...operands, ...extra);

/** The same entries for each of several types or names. */
export function forEach(names: string, entries: (name: string) => Definitions): Definitions {
  return Object.assign({}, ...names.split(' ').map(entries));
}
