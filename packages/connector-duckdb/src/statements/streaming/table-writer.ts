import {
  type Checkpoint,
  Checkpoints,
  type CommitLabels,
  compactTable,
  hasCode,
  LochanError,
  messageOf,
  required,
  retryOnConflict,
  type Snapshot,
  type Table,
} from '@lochan/core/internal';
import { LogWriter, pinCache, Workspace } from '@lochan/engine-duckdb/internal';
import { joinFragments, nameToken, type Statement, sql, type WriteTarget } from '@lochan/sql/internal';
import { rawToken } from '../../planner/source.js';
import { OpenTables } from '../../session/open-tables.js';
import type { SessionState, StatementContext } from '../../session/state.js';
import { updateColumns } from '../dml/on-conflict.js';
import { findTarget, type Target } from '../dml/target.js';
import { RowBuffer } from './row-buffer.js';
import { acceptedRows, checkWriter, updatedFields } from './write-rules.js';

export interface WriterRequest {
  /** Names the table, with its hints. */
  readonly statement: Statement<'insert'>;
  /** The commit user, unless the option `sink.commit-user` gives one. */
  readonly user: string | undefined;
  readonly isComplete: boolean;
  readonly signal: AbortSignal;
  notify(message: string): void;
}

/** The table as it is now, apart from any transaction of the session. */
async function openTarget(
  session: SessionState,
  statement: Statement,
  name: WriteTarget,
): Promise<{ context: StatementContext; target: Target }> {
  const openTables = new OpenTables(session.engine, session.connection);
  const alone = { ...session, transaction: undefined };
  const context: StatementContext = {
    session: alone,
    statement,
    mode: 'execute',
    parameters: [],
    signal: undefined,
    openTables,
    notices: [],
    planned: [],
  };
  const target = await findTarget(context, name);
  if (!target)
    throw new LochanError(
      'not_supported',
      `${name.name.parts.join('.')} is no lake table, so a stream cannot write to it.`,
    );
  return { context, target };
}

/** Runs the compaction without which reads or streams would not get committed rows. */
async function compactForReaders({ engine }: SessionState, table: Table): Promise<void> {
  const full = table.options.get('changelog-producer') === 'full-compaction' && table.shape.isKeyed;
  if ((full || table.shape.needsLookup) && !table.options.get('write-only'))
    await compactTable(engine, table, { full });
}

/** Writes rows to a table's files, its log or both, and commits them at checkpoints. Calls must not overlap. */
export class TableWriter {
  readonly #buffer: RowBuffer;
  #failure: unknown;
  /** The table, once this writer has committed to it. */
  #written: Table | undefined;
  /** Whether the log may hold rows of ours that are certainly not committed. */
  #isLogAhead = false;

  private constructor(
    private readonly session: SessionState,
    private readonly request: WriterRequest,
    private readonly workspace: Workspace,
    private readonly checkpoints: Checkpoints | undefined,
    private readonly log: LogWriter | undefined,
  ) {
    this.#buffer = new RowBuffer(workspace);
  }

  static async open(session: SessionState, request: WriterRequest): Promise<TableWriter> {
    const { target } = await openTarget(session, request.statement, request.statement.target);
    const { table, options } = target;
    checkWriter(target, request.isComplete);
    const emit = options.get('arctic.emit.mode');
    const workspace = new Workspace(session.connection);
    const checkpoints = emit.file
      ? await Checkpoints.open(table, options.get('sink.commit-user') ?? request.user)
      : undefined;
    // The last run may have died between a commit and its compaction.
    if (checkpoints?.last) await compactForReaders(session, table);
    const log = emit.log ? await LogWriter.open(workspace, table, checkpoints, request) : undefined;
    return new TableWriter(session, request, workspace, checkpoints, log);
  }

  get last(): Checkpoint | undefined {
    return this.checkpoints?.last;
  }

  target(): Promise<{ context: StatementContext; target: Target }> {
    return openTarget(this.session, this.request.statement, this.request.statement.target);
  }

  /** `rows` gives the target's columns and then each row's kind. Gives how many were taken. */
  async add(target: Target, rows: string): Promise<number> {
    this.#assertSound();
    const held = await this.workspace.createTempTable(acceptedRows(target, rows, this.request.isComplete));
    await this.#orFail(async () => {
      this.#isLogAhead ||= held.rowCount > 0;
      await this.log?.append(target.table, `FROM ${held.name}`);
      await (this.checkpoints ? this.#buffer.add(target.table, held) : this.workspace.drop(held));
    });
    return held.rowCount;
  }

  /** Commits the buffered rows. Drops them and returns false if the identifier was committed before. */
  async checkpoint(given: bigint | undefined, state: string | undefined): Promise<boolean> {
    this.#assertSound();
    const { checkpoints, last, log } = this;
    if (!checkpoints || (given === undefined && !this.#buffer.isTouched && (state ?? last?.state) === last?.state))
      return true;
    const identifier = given ?? (last?.identifier ?? 0n) + 1n;
    const isNew = last === undefined || identifier > last.identifier;
    await this.#orFail(async () => {
      if (isNew)
        await checkpoints.commit({ identifier, state, logOffsets: log?.offsets }, (labels) => this.#commit(labels));
      else if (this.#isLogAhead) await log?.retract();
      this.#isLogAhead = false;
      await this.#buffer.clear();
    });
    return isNew;
  }

  /** Drops what is not committed, from the log too. Where that fails, the next writer does it. */
  async close(): Promise<void> {
    const isInDoubt = hasCode(this.#failure, 'commit_unknown', 'wrong_state');
    try {
      if (this.#isLogAhead && !isInDoubt) await this.log?.retract();
      if (!isInDoubt) await this.checkpoints?.finish();
    } catch (error) {
      this.request.notify(
        `Rows that were not committed stay in the log until a writer retracts them. ${messageOf(error)}`,
      );
    }
    await this.log?.close();
    if (this.#failure === undefined) await this.#finishChangelog();
    await this.workspace.dropAll();
  }

  /** Under `full-compaction.delta-commits` the last commits have no changelog yet, and no later commit will write it. */
  async #finishChangelog(): Promise<void> {
    const table = this.#written;
    if (table?.options.get('changelog-producer') !== 'full-compaction') return;
    if ((table.options.get('full-compaction.delta-commits') ?? 1) === 1) return;
    await compactForReaders(this.session, table).catch((error) =>
      this.request.notify(`Streams get the last commits only after CALL sys.compact. ${messageOf(error)}`),
    );
  }

  async #commit(labels: CommitLabels): Promise<Snapshot> {
    const first = await this.target();
    const snapshot = await retryOnConflict(first.target.table, async (attempt) => {
      const { context, target } = attempt === 0 ? first : await this.target();
      const write = await context.openTables.write(target.table);
      const release = pinCache();
      try {
        if (this.#buffer.isTouched) await this.#stage(context, target);
        const outcome = await write.commit(labels);
        for (const notice of outcome.notices) this.request.notify(notice);
        return required(outcome.snapshot);
      } finally {
        release();
        await write.abort();
      }
    });
    this.#isLogAhead = false;
    this.#written = first.target.table;
    return snapshot;
  }

  async #stage(context: StatementContext, target: Target): Promise<unknown> {
    const { table, options } = target;
    const write = await context.openTables.write(table);
    const updated = updatedFields(target);
    if (this.request.isComplete) return write.overwrite({ sql: this.#buffer.sql(table, false) }, 'all');
    if (!updated) return write.insert({ sql: this.#buffer.sql(table, true) }, { withKind: true });
    const names = joinFragments(updated.map(({ name }) => [nameToken(name)]));
    const query = sql`SELECT ${names} FROM ${rawToken(`(${this.#buffer.sql(table, false)})`)}`;
    const statement = { ...this.request.statement, with: [], partition: [], columns: undefined, byName: true, query };
    return updateColumns(context, statement, target, required(options.get('sink.update-columns')));
  }

  #assertSound(): void {
    if (this.#failure === undefined) return;
    throw new LochanError(
      'wrong_state',
      `This writer has failed: ${messageOf(this.#failure)} Open another, and go on from its last checkpoint.`,
    );
  }

  async #orFail(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.#failure = error;
      throw error;
    }
  }
}
