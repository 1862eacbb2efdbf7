import type { DuckDBConnection } from '@duckdb/node-api';
import type { Predicate, Table } from '@lochan/core/internal';
import type { DuckDbEngine, HeldContent, HeldWrite, SharedWork, Turn, WriteSite } from '@lochan/engine-duckdb/internal';
import type { Notice } from './api.js';
import type { OpenTables } from './open-tables.js';
import type { Settings } from './settings.js';

/** The write of an autocommit statement that shares a round of the engine's write queue with others. */
export class GroupWrite {
  #held: HeldWrite | undefined;

  constructor(
    private readonly session: { engine: DuckDbEngine; connection: DuckDBConnection; settings: Settings },
    private readonly openTables: OpenTables,
    private readonly turn: Turn,
    private readonly shared: SharedWork,
  ) {}

  get isHeld(): boolean {
    return this.#held !== undefined;
  }

  async #siteOf(table: Table): Promise<WriteSite> {
    const { engine, connection, settings } = this.session;
    const head = await this.openTables.head(table);
    head.table.assertWritable();
    return {
      maintenance: engine,
      connection,
      settings: JSON.stringify([...settings.values.values()].filter(({ native }) => native)),
      head: { ...head, fallback: undefined },
    };
  }

  /** SQL for the rows that may pass the predicate, if they could be read together with those of other statements. */
  async rowsToChange(table: Table, predicate: Predicate, signal?: AbortSignal): Promise<string | undefined> {
    return this.shared.reads.rowsToChange(await this.#siteOf(table), predicate, signal);
  }

  /** Keeps what `evaluate` gives for the commit, and gives its row count. Undefined if it gives nothing to keep. */
  async hold(
    table: Table,
    evaluate: (site: WriteSite) => HeldContent | Promise<HeldContent | undefined>,
  ): Promise<number | undefined> {
    const site = await this.#siteOf(table);
    const content = await evaluate(site);
    if (content?.rows.length) this.#held = { ...site, ...content };
    return content?.rows.length;
  }

  async commit(): Promise<Notice[]> {
    const messages = this.#held ? await this.turn.commit(this.#held) : [];
    return messages.map((message) => ({ severity: 'notice', message }));
  }
}
