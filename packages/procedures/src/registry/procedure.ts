import { type DataType, type Datum, type Field, STRING } from '@lochan/core/internal';
import type { ProcedureContext } from './context.js';
import type { Parameter } from './parameter.js';

/** A parameter as a procedure lists it. */
export interface NamedParameter extends Parameter {
  readonly name: string;
}

/** What a procedure's `run` returns. */
export interface ProcedureOutcome {
  /** One sentence that says what was done. */
  readonly message: string;
  readonly rows: readonly (readonly Datum[])[];
}

/** A procedure is data, so that the bridges, the command line and the docs need no code for it. */
export interface Procedure {
  readonly name: string;
  readonly aliases: readonly string[];
  readonly summary: string;
  /** In the order of positional arguments. */
  readonly parameters: readonly NamedParameter[];
  readonly columns: readonly Field[];
  /** Its rows are a list of things, each named by its first column. */
  readonly lists: boolean;
  /** It changes nothing, so a read-only session may call it. */
  readonly readOnly: boolean;
  /** The arguments of a typical call, as SQL. */
  readonly example: string;
  /** Takes values that its parameters have read. Use `callProcedure`. */
  run(values: Readonly<Record<string, unknown>>, context: ProcedureContext): Promise<ProcedureOutcome>;
}

type Parameters = Readonly<Record<string, Parameter>>;
type ValuesOf<P extends Parameters> = { readonly [K in keyof P]: P[K] extends Parameter<infer T> ? T : never };

interface Definition<P extends Parameters> extends Pick<Procedure, 'name' | 'summary' | 'example'> {
  readonly aliases?: readonly string[];
  readonly parameters: P;
  /** Without them, the body gives a message, which is the one row of the column `result`. */
  readonly columns?: Readonly<Record<string, DataType>>;
  readonly lists?: boolean;
  readonly readOnly?: boolean;
  run(values: ValuesOf<P>, context: ProcedureContext): Promise<string | ProcedureOutcome>;
}

/** Makes a `Procedure` of a definition: fills in the defaults, and types `run`'s values from the parameters. */
export function defineProcedure<P extends Parameters>(definition: Definition<P>): Procedure {
  const { aliases = [], parameters, columns = { result: STRING }, lists = false, readOnly = false } = definition;
  return {
    ...definition,
    aliases,
    lists,
    readOnly,
    parameters: Object.entries(parameters).map(([name, parameter]) => ({ name, ...parameter })),
    columns: Object.entries(columns).map(([name, type], id) => ({ id, name, type })),
    async run(values, context) {
      const outcome = await definition.run(values as ValuesOf<P>, context);
      return typeof outcome === 'string' ? { message: outcome, rows: [[outcome]] } : outcome;
    },
  };
}

/** The procedure's usage line, such as `create_tag(table, tag, [snapshot], [time_retained])`. */
export function signatureOf({ name, parameters }: Procedure): string {
  return `${name}(${parameters.map((parameter) => (parameter.optional ? `[${parameter.name}]` : parameter.name)).join(', ')})`;
}
