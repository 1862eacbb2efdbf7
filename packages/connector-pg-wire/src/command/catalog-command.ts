import { quoteName } from '@lochan/engine-duckdb/internal';
import { parameterIndex, type StatementSource, stringToken } from '@lochan/sql/internal';
import type { Client } from '../client/client.js';
import type { Binding, Command, Completion, StatementTypes } from '../client/command.js';
import { MirrorError } from '../mirror/client-messages.js';
import type { CatalogAnswer } from '../mirror/run-query.js';
import { substitute } from '../parameters/substitute.js';
import { encodedBatch } from '../rows/batch.js';
import { fixedSource, RowStream } from '../rows/row-stream.js';
import { applySettingChanges } from './set-config.js';
import { signalDirectly } from './signal-command.js';

const USES_BACKENDS = /pg_stat_activity|pg_(cancel|terminate)_backend/i;

/** A query on `pg_catalog` or `information_schema`. The mirror gets its text and values just as the client sent them. */
export class CatalogCommand implements Command {
  readonly parameterCount: number;
  readonly effect = 'reads';

  constructor(
    private readonly client: Client,
    private readonly source: StatementSource,
    private readonly oids: readonly number[],
  ) {
    const parameters = source.tokens.filter((token) => token.kind === 'parameter' && /^\$\d{1,5}$/.test(token.text));
    this.parameterCount = parameters.reduce((most, token) => Math.max(most, parameterIndex(token) + 1), oids.length);
  }

  private async ask(binding: Binding | undefined, signal: AbortSignal): Promise<CatalogAnswer> {
    const { session, user, readOnly, catalog, id, shared } = this.client;
    const view = {
      user,
      readOnly,
      catalog,
      databases: await session.listDatabases(),
      tables: await session.listTables(),
    };
    const settings = {
      search_path: quoteName(session.database),
      TimeZone: this.client.setting('TimeZone') ?? 'UTC',
      application_name: this.client.setting('application_name') ?? '',
      'lochan.backend_pid': String(id),
      ...(USES_BACKENDS.test(this.source.text) && shared.backends.mirrorSettings(this.client)),
    };
    try {
      return await shared.mirror.ask(view, { sql: this.source.text, oids: this.oids, settings, binding }, signal);
    } catch (error) {
      throw error instanceof MirrorError ? this.inScript(error) : error;
    }
  }

  /** The mirror counts from the start of the statement, and the client from the start of all that it sent. */
  private inScript({ report }: MirrorError): MirrorError {
    const offset = this.source.tokens[0]?.offset ?? -1;
    const before = [...this.source.script.slice(0, offset)].length;
    return new MirrorError({
      ...report,
      position: report.position && offset >= 0 ? report.position + before : undefined,
    });
  }

  async describe(signal: AbortSignal): Promise<StatementTypes> {
    const { parameters, columns } = await this.ask(undefined, signal);
    return { oids: parameters, columns };
  }

  async run(binding: Binding, signal: AbortSignal): Promise<Completion> {
    const signalled = signalDirectly(this.client, this.source, binding);
    if (signalled) return signalled;
    const asLiteral = (index: number) => [stringToken(binding.values[index]?.bytes?.toString() ?? '')];
    await applySettingChanges(this.client, substitute(this.source.tokens, asLiteral));
    const { columns, rows, signals = [] } = await this.ask(binding, signal);
    for (const { action, id } of signals) this.client.shared.backends.signal(this.client.user, action, id);
    const stream = new RowStream(columns, fixedSource(encodedBatch(rows, binding.formats)));
    return { rows: stream, tag: (sent) => `SELECT ${sent}` };
  }
}
