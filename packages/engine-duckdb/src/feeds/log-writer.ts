import {
  Checkpoints,
  distributionNotice,
  LochanError,
  LogAppender,
  type LogContext,
  type LogOffsets,
  latestViewOf,
  planScan,
  type Table,
  TableLog,
} from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { pinCache } from '../files/local-cache.js';
import { IS_ADDITION, sameKey, valueColumns } from '../merge-engines/row-columns.js';
import { scanPlanSql } from '../read/scan-plan-sql.js';
import { loggedChanges } from './logged-changes.js';
import { primaryKeyTerms } from './part-sql.js';
import { stageMessages } from './stage-messages.js';

/**
 * The changes after which a reader of the logged rows agrees with the table again: each row that stands is deleted,
 * and each key gets back the row that the table has.
 */
async function corrections(table: Table, logged: string): Promise<string[]> {
  const values = valueColumns(table);
  const deletes = (rows: string) => `SELECT ${values}, 3 AS _kind, _partition FROM (${rows})`;
  if (!table.shape.isKeyed) {
    const side = (test: string) => `SELECT ${values}, _partition FROM ${logged} WHERE ${test}`;
    return [deletes(`${side(IS_ADDITION)} EXCEPT ALL ${side(`NOT ${IS_ADDITION}`)}`)];
  }
  const last = `SELECT * FROM ${logged} QUALIFY row_number() OVER (PARTITION BY ${primaryKeyTerms(table).join(', ')}, _partition ORDER BY rowid DESC) = 1`;
  const key = table.shape.primaryKeyFields;
  const stored = await scanPlanSql(await planScan(await latestViewOf(table), { levels: 'all' }));
  return [
    deletes(`FROM (${last}) WHERE ${IS_ADDITION}`),
    `SELECT _stored.*, 0 AS _kind, _partition FROM (${stored}) AS _stored JOIN (${last}) AS _last ON ${sameKey(table, '_stored', '_last', [], key)}`,
  ];
}

function assertLoggableMergeEngine({ options, shape, displayName }: Table): void {
  if (!shape.isKeyed || (options.get('merge-engine') === 'deduplicate' && !options.get('sequence.field'))) return;
  throw new LochanError(
    'not_supported',
    `A log holds rows as they are written, and ${displayName} merges them by merge-engine or sequence.field, so the two would disagree. Write to its files alone, and read its changelog.`,
  );
}

/** Writes rows to the table's log store before their commit, and retracts those that are never committed. */
export class LogWriter {
  private constructor(
    private readonly workspace: Workspace,
    private readonly table: Table,
    private readonly log: TableLog,
    private readonly appender: LogAppender,
    private readonly checkpoints: Checkpoints | undefined,
  ) {}

  /** With `checkpoints` the rows go to the files too. Then what failed writers left in the log is retracted first. */
  static async open(
    workspace: Workspace,
    table: Table,
    checkpoints: Checkpoints | undefined,
    use: LogContext,
  ): Promise<LogWriter> {
    if (checkpoints) assertLoggableMergeEngine(table);
    const warning = distributionNotice(table, 'write');
    if (warning) use.notify(warning);
    const log = await TableLog.open(table, use);
    const writerOf = async (own: Checkpoints | undefined) =>
      new LogWriter(workspace, table, log, await LogAppender.open(log, own?.user), own);
    try {
      for (const abandoned of checkpoints ? await Checkpoints.abandoned(table) : []) {
        await (await writerOf(abandoned)).retract();
        await abandoned.finish();
      }
      const writer = await writerOf(checkpoints);
      await writer.retract();
      return writer;
    } catch (error) {
      await log.store.close();
      throw error;
    }
  }

  get offsets(): LogOffsets {
    return this.appender.offsets;
  }

  /** `sql` gives the table's rows in the engine's columns with _kind. */
  async append(table: Table, sql: string): Promise<void> {
    for await (const changes of loggedChanges(this.workspace, table, sql)) await this.appender.append(changes);
  }

  /** Undoes what this writer has logged since its last commit, in any run. It may be repeated. */
  async retract(): Promise<void> {
    const { log, appender, checkpoints } = this;
    const from = checkpoints?.uncommittedFrom(log.topic);
    const messages = from ? await appender.loggedSince(from) : [];
    if (messages.length > 0) {
      const table = await this.table.openBranch(this.table.branch);
      const release = pinCache();
      await this.workspace
        .scoped(async (workspace) => {
          const logged = await stageMessages(workspace, table, messages);
          for (const sql of await corrections(table, logged.name))
            for await (const changes of loggedChanges(workspace, table, sql, '_partition'))
              await appender.append(changes, true);
        })
        .finally(release);
      log.use.notify(
        `Retracted what was logged for ${table.displayName} and never committed (${messages.length} messages).`,
      );
    }
    await checkpoints?.logsFrom(log.topic, appender.offsets);
  }

  close(): Promise<void> {
    return this.log.store.close();
  }
}
