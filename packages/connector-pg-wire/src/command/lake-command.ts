import type { DuckDBType } from '@duckdb/node-api';
import type { Description, Outcome } from '@lochan/connector-duckdb/internal';
import { LochanError } from '@lochan/core';
import {
  closingBracket,
  type Fragment,
  is,
  joinFragments,
  parseStatement,
  type Statement,
  type StatementKind,
} from '@lochan/sql/internal';
import type { Client } from '../client/client.js';
import type { Binding, Command, Completion, StatementTypes } from '../client/command.js';
import { checkStatementKind } from '../guard/statements.js';
import { inferTypes, substitute, takesPlainText, typeLiterals } from '../parameters/inference.js';
import { declaredTypes, needsInference, parameterLiteral } from '../parameters/literal.js';
import type { BoundValue } from '../protocol/frontend.js';
import { withPostgresMeanings } from '../rewrite/postgres-meanings.js';
import { chunkBatch } from '../rows/batch.js';
import { RowStream } from '../rows/row-stream.js';
import { describeColumn, type PgType, pgTypeOf, TEXT } from '../types/pg-type.js';
import { applySettingChanges } from './set-config.js';

const READS: ReadonlySet<StatementKind> = new Set(['query', 'show-setting', 'show-objects', 'show-table', 'begin']);
const COMPARES_VALUES: ReadonlySet<StatementKind> = new Set(['query', 'insert', 'update', 'delete', 'merge']);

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
  private readonly declared: readonly (PgType | undefined)[];
  private typedTokens: Fragment | undefined;
  /** Kept once known, since a client that was told these types sends its values in them. */
  private inferred: readonly DuckDBType[] | undefined;
  private isBatchRefused = false;

  constructor(
    private readonly client: Client,
    private readonly statement: Statement,
    oids: readonly number[],
  ) {
    checkStatementKind(statement);
    client.shared.guard.check(statement.source);
    this.declared = declaredTypes(oids, statement.parameterCount);
    this.parameterCount = this.declared.length;
    this.effect = effectOf(statement);
  }

  private rewritten(tokens: Fragment): Statement {
    const { statement, client } = this;
    const changed = withPostgresMeanings(statement, tokens, client);
    return changed === statement.source.tokens ? statement : parseStatement({ ...statement.source, tokens: changed });
  }

  private readonly describeTokens = (tokens: Fragment): Promise<Description> =>
    this.client.session.describe(this.rewritten(tokens));

  private async tokens(): Promise<Fragment> {
    const { kind, source } = this.statement;
    if (!COMPARES_VALUES.has(kind)) return source.tokens;
    this.typedTokens ??= await typeLiterals(source.tokens, this.declared, this.describeTokens);
    return this.typedTokens;
  }

  async describe(): Promise<StatementTypes> {
    const { parameters, columns } = await inferTypes(await this.tokens(), this.declared, this.describeTokens);
    this.inferred = parameters;
    const oids = this.declared.map((type, index) => {
      const inferred = parameters[index];
      return (type ?? (inferred ? pgTypeOf(inferred) : TEXT)).oid;
    });
    return {
      oids,
      columns: columns.length > 0 ? columns.map(({ name, type }) => describeColumn(name, type)) : undefined,
    };
  }

  /** Values go into the statement as literals, so that they skip files just as written ones do. */
  private async bound(values: readonly BoundValue[]): Promise<Fragment> {
    const tokens = await this.tokens();
    if (this.statement.parameterCount === 0) return tokens;
    if (values.length < this.statement.parameterCount) {
      throw new LochanError('invalid_argument', `There is no value for the parameter $${values.length + 1}.`);
    }
    const isOpen = () => this.declared.includes(undefined) && !takesPlainText(tokens);
    if (!this.inferred && (isOpen() || values.some((value, index) => needsInference(value, this.declared[index])))) {
      await this.describe();
    }
    return substitute(tokens, (index, { offset }) =>
      parameterLiteral(values[index] as BoundValue, this.declared[index], this.inferred?.[index], offset),
    );
  }

  async run({ values }: Binding, signal: AbortSignal): Promise<Completion> {
    const { client, statement } = this;
    const tokens = await this.bound(values);
    if (statement.kind === 'query') await applySettingChanges(client, tokens);
    // The session would otherwise read the rest of each open cursor before it goes on.
    if (statement.kind === 'commit' || statement.kind === 'rollback') client.portals.endTransaction();
    // Rows can be read over many messages, each with a signal of its own.
    const lifetime = new AbortController();
    const abort = () => lifetime.abort(signal.reason);
    signal.throwIfAborted();
    signal.addEventListener('abort', abort);
    try {
      const outcome = await client.session.execute(this.rewritten(tokens), [], {
        signal: lifetime.signal,
        onNotice: (notice) => client.notify([notice]),
      });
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
    const { query = [], source, partition, onConflict, orReplace } = statement;
    if (onConflict || orReplace || this.isBatchRefused) return false;
    const isOneRow = is(query[0], 'VALUES') && closingBracket(query, 1) === query.length - 1;
    const isAlone = query.at(-1) === source.tokens.at(-1) && statement.with.length + partition.length === 0;
    return isOneRow && isAlone && !query.some((token) => is(token, 'SELECT', 'FROM'));
  }

  async runBatch(rows: readonly (readonly BoundValue[])[], signal: AbortSignal): Promise<boolean> {
    const { statement, client } = this;
    this.isBatchRefused = statement.kind !== 'insert' || !(await client.session.canBatchInserts(statement));
    if (this.isBatchRefused) return false;
    const tokens = await this.tokens();
    const start = tokens.findIndex((token) => is(token, 'VALUES')) + 1;
    const tuples: Fragment[] = [];
    for (const values of rows) tuples.push((await this.bound(values)).slice(start));
    const joined = this.rewritten(tokens.slice(0, start).concat(joinFragments(tuples)));
    client.notify((await client.session.execute(joined, [], { signal, isBatch: true })).notices);
    return true;
  }

  private rowsOf({ rows, columns }: Outcome, lifetime: AbortController): RowStream | undefined {
    if (!rows) return undefined;
    const types = columns.map((column) => column.type);
    return new RowStream(
      columns.map(({ name, type }) => describeColumn(name, type)),
      {
        next: async () => {
          const chunk = await rows.next();
          return chunk && chunkBatch(chunk, types, this.client.zone);
        },
        abort: (reason) => lifetime.abort(reason),
        close: () => rows.close(),
      },
    );
  }
}
