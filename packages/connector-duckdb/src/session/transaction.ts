// Transactions are optimistic, with snapshot isolation for each table. OpenTables pins a table's snapshot at its first
// use, and keeps writes pending until COMMIT. After `BEGIN; INSERT INTO t VALUES (1); SELECT * FROM t`, the SELECT sees
// the pinned snapshot plus the new row, and other sessions do not see the row. COMMIT publishes each written table in
// turn, so it is atomic for one table but not across tables; a conflict with another writer fails it (SQLSTATE 40001).
// A savepoint records how far each pending write had got, and the settings. DDL and procedures are never rolled back.
import { LochanError } from '@lochan/core/internal';
import type { TransactionModes } from '@lochan/sql/internal';
import type { Notice } from './api.js';
import type { OpenTables, WriteMarks } from './open-tables.js';
import { ISOLATION, READ_ONLY, settingKey } from './setting-definitions.js';
import type { Settings, SettingValues } from './settings.js';

interface Savepoint {
  readonly name: string;
  readonly mark: WriteMarks;
  readonly settings: SettingValues;
}

/** An open transaction. An implicit one holds the statements of one message or pipeline; BEGIN makes it explicit. */
export class Transaction {
  hasFailed = false;
  readonly #savepoints: Savepoint[] = [];
  readonly #settingsAtStart: SettingValues;
  /** For each setting of SET LOCAL, the values from before. */
  readonly #locals = new Map<string, SettingValues>();

  constructor(
    readonly openTables: OpenTables,
    private readonly settings: Settings,
    public isExplicit: boolean,
    settingsAtStart = settings.values,
  ) {
    this.#settingsAtStart = settingsAtStart;
  }

  get hasSavepoints(): boolean {
    return this.#savepoints.length > 0;
  }

  /** This transaction as a failed one, without its writes, which the caller must abort. */
  failedCopy(openTables: OpenTables): Transaction {
    const copy = new Transaction(openTables, this.settings, this.isExplicit, this.#settingsAtStart);
    copy.hasFailed = true;
    return copy;
  }

  get modes(): TransactionModes {
    const isolation = this.settings.get(ISOLATION) as TransactionModes['isolation'];
    return { isolation, readOnly: this.settings.get(READ_ONLY) === 'on' };
  }

  async setModes({ isolation, readOnly }: TransactionModes): Promise<void> {
    if (isolation !== undefined) await this.set(ISOLATION, isolation, true);
    if (readOnly !== undefined) await this.set(READ_ONLY, readOnly ? 'on' : 'off', true);
  }

  async set(name: string, value: string, local: boolean): Promise<void> {
    const key = settingKey(name);
    if (!local) this.#locals.delete(key);
    else if (!this.#locals.has(key)) this.#locals.set(key, this.settings.values);
    await this.settings.set(name, value);
  }

  async save(name: string): Promise<void> {
    this.#savepoints.push({ name, mark: await this.openTables.mark(), settings: this.settings.values });
  }

  release(name: string): void {
    this.#savepoints.length = this.#savepoints.indexOf(this.#savepoint(name));
  }

  async rollbackTo(name: string): Promise<void> {
    const savepoint = this.#savepoint(name);
    this.#savepoints.length = this.#savepoints.indexOf(savepoint) + 1;
    await this.openTables.rollbackTo(savepoint.mark);
    await this.settings.restore(savepoint.settings);
    this.hasFailed = false;
  }

  async commit(): Promise<Notice[]> {
    const notices = await this.openTables.commit().catch(async (error) => {
      await this.rollback();
      throw error;
    });
    for (const [name, before] of this.#locals) await this.settings.restore(this.settings.withValueOf(name, before));
    return notices;
  }

  async rollback(): Promise<void> {
    await this.openTables.abort();
    await this.settings.restore(this.#settingsAtStart);
  }

  #savepoint(name: string): Savepoint {
    const savepoint = this.#savepoints.findLast((each) => each.name === name);
    if (savepoint) return savepoint;
    throw new LochanError('savepoint_not_found', `This transaction has no savepoint "${name}".`);
  }
}
