import type { Inspector, Outcome } from '@lochan/connector-duckdb/internal';
import { required } from '@lochan/core/internal';
import { closingBracket, is, type Statement, type StatementKind } from '@lochan/sql/internal';
import type { Client } from '../client/client.js';
import type { Binding, Command, Completion, StatementTypes } from '../client/command.js';
import { checkStatementKind } from '../guard/statements.js';
import { substitute } from '../parameters/substitute.js';
import type { BoundValue } from '../protocol/frontend.js';
import { chunkBatch } from '../rows/batch.js';
import { RowStream } from '../rows/row-stream.js';
import { constantRows, isConstantQuery } from './constant-results.js';
import { applySettingChanges, callsSetConfig } from './set-config.js';
import { plainLiteral, StatementTranslator } from './statement-translator.js';

const READS: ReadonlySet<StatementKind> = new Set(['query', 'show-setting', 'show-objects', 'show-table', 'begin']);

function effectOf(statement: Statement): Command['effect'] {
  const { kind } = statement;
  if (kind === 'commit' || kind === 'rollback' || (kind === 'savepoint' && statement.action === 'rollback'))
    return 'ends';
  return READS.has(kind) ? 'reads' : 'writes';
}

function tagOf({ command, rowCount }: Outcome, sent: number): string {
  if (command === 'INSERT') return `INSERT 0 ${rowCount ?? 0}`;
  if (/^(UPDATE|DELETE|MERGE)$/.test(command)) return `${command} ${rowCount ?? 0}`;
  return command === 'SELECT' ? `SELECT ${rowCount ?? sent}` : command;
}

/** A statement of the lake dialect, which the session runs once it has passed the guards and has Postgres's meanings. */
export class LakeCommand implements Command {
  readonly parameterCount: number;
  readonly effect: Command['effect'];
  private readonly translator: StatementTranslator;
  private isBatchRefused = false;

  constructor(
    private readonly client: Client,
    private readonly statement: Statement,
    oids: readonly number[],
  ) {
    checkStatementKind(statement);
    client.shared.guard.check(statement.source);
    this.translator = new StatementTranslator(client, statement, oids);
    this.parameterCount = Math.max(statement.parameterCount, oids.length);
    this.effect = effectOf(statement);
  }

  async describe(): Promise<StatementTypes> {
    const { client, statement, translator } = this;
    const { columns } = await client.session.inspect(statement, (inspector) => translator.describe(inspector));
    return {
      oids: translator.parameters.types.map(({ oid }) => oid),
      columns: columns.length > 0 ? translator.describeColumns(columns) : undefined,
    };
  }

  private async runConstant(values: Binding['values'], signal: AbortSignal): Promise<Completion> {
    const { client, statement, translator } = this;
    const rows = await constantRows(client.shared, statement, async () => {
      const rewrite = (inspector: Inspector) => translator.bind(inspector, values);
      const { rows: chunks, columns } = await client.session.execute(statement, [], { rewrite, signal });
      const chunk = required(await chunks?.next());
      chunks?.close();
      return { chunk, types: columns.map(({ type }) => type), columns: translator.describeColumns(columns) };
    });
    return { rows, tag: (sent) => `SELECT ${sent}` };
  }

  async run({ values }: Binding, signal: AbortSignal): Promise<Completion> {
    const { client, statement, translator } = this;
    if (isConstantQuery(statement)) return this.runConstant(values, signal);
    if (statement.kind === 'query' && callsSetConfig(statement.query)) {
      const texts = translator.parameters.read(values);
      await applySettingChanges(
        client,
        substitute(statement.query, (index) => plainLiteral(texts[index])),
      );
    }
    // The session would otherwise read the rest of each open cursor before it goes on.
    if (statement.kind === 'commit' || statement.kind === 'rollback') client.portals.endTransaction();
    // Rows can be read over many messages, each with a signal of its own.
    const lifetime = new AbortController();
    const abort = () => lifetime.abort(signal.reason);
    signal.throwIfAborted();
    signal.addEventListener('abort', abort);
    try {
      const known = translator.recall();
      const outcome = await translator.withRoomForQuotients(() =>
        client.session.execute(known ?? statement, [], {
          ...(!known && { rewrite: (inspector: Inspector) => translator.bind(inspector, values) }),
          signal: lifetime.signal,
          onNotice: (notice) => client.notify([notice]),
        }),
      );
      client.notify(outcome.notices);
      return { rows: this.rowsOf(outcome, lifetime), tag: (sent) => tagOf(outcome, sent) };
    } finally {
      signal.removeEventListener('abort', abort);
    }
  }

  /** Only a plain INSERT of one row gives the same whether its runs are one statement or many. */
  get canBatch(): boolean {
    const { statement } = this;
    if (statement.kind !== 'insert' || statement.overwrite || Object.keys(statement.target.options).length > 0)
      return false;
    const { query = [], source, partition } = statement;
    if (this.isBatchRefused) return false;
    const isOneRow = is(query[0], 'VALUES') && closingBracket(query, 1) === query.length - 1;
    const isAlone = query.at(-1) === source.tokens.at(-1) && statement.with.length + partition.length === 0;
    return isOneRow && isAlone && !query.some((token) => is(token, 'SELECT', 'FROM'));
  }

  async runBatch(rows: readonly (readonly BoundValue[])[], signal: AbortSignal): Promise<boolean> {
    const { statement, client } = this;
    this.isBatchRefused = statement.kind !== 'insert' || !(await client.session.canBatchInserts(statement));
    if (this.isBatchRefused) return false;
    const rewrite = (inspector: Inspector) => this.translator.bindRows(inspector, rows);
    client.notify((await client.session.execute(statement, [], { signal, rewrite, isBatch: true })).notices);
    return true;
  }

  private rowsOf({ rows, columns }: Outcome, lifetime: AbortController): RowStream | undefined {
    if (!rows) return undefined;
    const types = columns.map((column) => column.type);
    const descriptions = this.translator.describeColumns(columns);
    return new RowStream(descriptions, {
      next: async () => {
        const chunk = await rows.next();
        return chunk && chunkBatch(chunk, types, this.client.zone, descriptions);
      },
      abort: (reason) => lifetime.abort(reason),
      close: () => rows.close(),
    });
  }
}
