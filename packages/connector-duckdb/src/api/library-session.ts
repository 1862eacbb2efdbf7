import { LochanError } from '@lochan/core/internal';
import { stageArrow } from '@lochan/engine-duckdb/internal';
import { procedureNames, requireProcedure } from '@lochan/procedures/internal';
import { parseScript } from '@lochan/sql/internal';
import type {
  InsertOptions,
  Notice,
  Result,
  Session,
  SessionProcedure,
  SqlValue,
  StatementOptions,
} from '../session/api.js';
import type { Outcome } from '../session/host-api.js';
import { publicResult } from '../session/result.js';
import type { SessionState } from '../session/state.js';
import type { ChangeStream, FollowOptions, StreamWriter, StreamWriterOptions } from '../session/stream-api.js';
import { callStatement, insertStatement } from './composed-statements.js';
import { outcomeOf } from './execute.js';
import { follow } from './follow.js';
import type { SessionLock } from './session-lock.js';
import { openStreamWriter } from './stream-writer.js';

const NOTHING: Outcome = { command: '', rowCount: undefined, notices: [], columns: [], rows: undefined };

/** The session of the public API. */
export class LibrarySession implements Session {
  constructor(
    protected state: SessionState,
    protected turns: SessionLock,
  ) {}

  async sql(text: string, parameters: readonly SqlValue[] = [], options: StatementOptions = {}): Promise<Result> {
    return this.turns.run(async () => {
      const statements = parseScript(text);
      if (statements.length !== 1 && parameters.length > 0) {
        throw new LochanError(
          'invalid_argument',
          `Parameters go with one statement, and the text has ${statements.length}.`,
        );
      }
      let outcome = NOTHING;
      const notices: Notice[] = [];
      for (const statement of statements) {
        while (await outcome.rows?.next());
        outcome = outcomeOf(await this.turns.execute(statement, parameters, options));
        notices.push(...outcome.notices);
      }
      return publicResult({ ...outcome, notices });
    });
  }

  async insert(
    table: string,
    data: Parameters<Session['insert']>[1],
    { overwrite = false, options = {}, signal }: InsertOptions = {},
  ): Promise<Result> {
    // Staged before taking the session's lock, as the data may be a result of this very session.
    const staged = await stageArrow(data, signal);
    if (!staged && overwrite)
      throw new LochanError(
        'invalid_argument',
        'There is no batch to overwrite the table with. To empty it, use TRUNCATE.',
      );
    if (!staged) return publicResult({ ...NOTHING, command: 'INSERT', rowCount: 0 });
    try {
      const statement = insertStatement(table, staged.query, overwrite, options);
      return publicResult(outcomeOf(await this.turns.run(() => this.turns.execute(statement, [], { signal }))));
    } finally {
      staged.release();
    }
  }

  follow(table: string, options: FollowOptions = {}): Promise<ChangeStream> {
    return this.turns.run(() => follow(this.state, table, options));
  }

  openWriter(table: string, options: StreamWriterOptions = {}): Promise<StreamWriter> {
    return this.turns.run(() => openStreamWriter(this.state, table, options));
  }

  getProcedure(wanted: string): SessionProcedure {
    const { name } = requireProcedure(wanted);
    const call = async (...values: SqlValue[]) => {
      const { reply, rows } = await this.turns.run(() =>
        this.turns.execute(callStatement(name, values.length), values, {}),
      );
      rows?.stream.close();
      return reply.brief ?? '';
    };
    return { name, call };
  }

  listProcedures(): string[] {
    return procedureNames();
  }

  close(): Promise<void> {
    return this.turns.close();
  }
}
