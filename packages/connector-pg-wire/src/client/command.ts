import type { Fragment, StatementSource } from '@lochan/sql';
import type { ColumnDescription } from '../protocol/backend.js';
import type { BoundValue, Format } from '../protocol/frontend.js';
import type { Rows } from '../rows/row-stream.js';

/** What Describe reports: the types of the parameters, and the result columns. */
export interface StatementTypes {
  readonly oids: readonly number[];
  /** Undefined if the statement returns no rows. */
  readonly columns: readonly ColumnDescription[] | undefined;
}

/** What Bind supplies: parameter values and result formats. */
export interface Binding {
  readonly values: readonly BoundValue[];
  /** The format of each result column. */
  readonly formats: readonly Format[];
}

/** The result of running a command. */
export interface Completion {
  readonly rows?: Rows;
  /** The formats in which a simple Query gets the rows. Only a BINARY cursor has any but text. */
  readonly formats?: readonly Format[];
  /** The command tag, given how many rows the last Execute sent. */
  tag(sent: number): string;
}

/** One parsed statement, which can be described without running, and run many times. */
export interface Command {
  readonly parameterCount: number;
  /** Only `ends` may run in a failed transaction, and `writes` opens an implicit one in a pipeline. */
  readonly effect: 'reads' | 'writes' | 'ends';
  describe(signal: AbortSignal): Promise<StatementTypes>;
  run(binding: Binding, signal: AbortSignal): Promise<Completion>;
  /** Whether it is a one-row INSERT, of which `runBatch` can run many executions as one statement. */
  readonly canBatch?: boolean;
  /** False, with nothing run, if the table could answer an execution with another count than one. */
  runBatch?(rows: readonly (readonly BoundValue[])[], signal: AbortSignal): Promise<boolean>;
}

export interface PreparedStatement {
  /** Undefined for the empty statement. */
  readonly source: StatementSource | undefined;
  readonly command: Command;
  /** The parameters' types, where PREPARE named them. */
  readonly types?: readonly Fragment[];
  /** The columns that the client was last told of, by which it decodes rows. */
  described?: readonly ColumnDescription[];
}

/** A bound statement or a cursor. */
export interface Portal {
  readonly statement: PreparedStatement;
  /** The name by which Bind asked for the statement. */
  readonly statementName?: string;
  readonly binding: Binding;
  /** Whether it outlives its transaction. */
  readonly hold: boolean;
  /** Set by the first Execute. */
  completion?: Completion;
  /** Whether the replies to Bind and Describe are deferred to the Execute sent with them, which learns the columns. */
  defersBindComplete?: boolean;
  isDescribed?: boolean;
}

export const NO_BINDING: Binding = { values: [], formats: [] };

/** The completion of a command whose command tag is already known. */
export function completed(tag: string): Completion {
  return { tag: () => tag };
}

/** A command with no parameters and no rows. `run` returns its command tag. */
export function plainCommand(
  run: (signal: AbortSignal) => Promise<string> | string,
  effect: Command['effect'] = 'reads',
): Command {
  return {
    parameterCount: 0,
    effect,
    describe: async () => ({ oids: [], columns: undefined }),
    run: async (_, signal) => completed(await run(signal)),
  };
}
