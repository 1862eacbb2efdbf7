import { LochanError, optionWarnings, type Table } from '@lochan/core/internal';
import type { Feed } from '@lochan/engine-duckdb/internal';
import { arrowBatches, openFeed, userColumnsSql } from '@lochan/engine-duckdb/internal';
import { parseTableName } from '@lochan/sql/internal';
import type { RecordBatch } from 'apache-arrow';
import { overridesOf, VERSION_OPTIONS, withCanonicalKeys, withOverrides } from '../planner/overrides.js';
import { addressOf, openBranchOf } from '../planner/table-name.js';
import { interruptible } from '../session/interrupt.js';
import { openStreamScope } from '../session/open-stream-scope.js';
import type { SessionState } from '../session/state.js';
import { notifyOnce } from '../session/state.js';
import type { ChangeStream, FollowOptions } from '../session/stream-api.js';
import type { StreamScope } from '../session/stream-scope.js';
import { assertMayFollow } from '../statements/streaming/stream-plan.js';
import { callStatement } from './composed-statements.js';
import { newStatementContext } from './execute.js';

async function openTable(
  session: SessionState,
  name: string,
  { options = {}, onNotice }: FollowOptions,
): Promise<Table> {
  const context = newStatementContext({ ...session, transaction: undefined }, callStatement('follow', 0), 'execute');
  const address = addressOf(session, parseTableName(name));
  if (address.systemTable !== undefined && address.systemTable !== 'audit_log')
    throw new LochanError('not_supported', `$${address.systemTable} cannot be followed. Follow the table itself.`);
  const hints = withCanonicalKeys(options);
  const overrides = overridesOf(
    context,
    hints,
    VERSION_OPTIONS.some((key) => key in hints),
    address,
  );
  const table = withOverrides(await openBranchOf(context, address, 'read', overrides), overrides);
  assertMayFollow(context, table);
  notifyOnce(context, ...optionWarnings(table, 'read'));
  for (const notice of context.notices) onNotice?.(notice);
  return table;
}

/** The next batch of the feed, all in memory, so that its reader does not hold the connection. */
async function fetchBatch({ connection }: StreamScope, feed: Feed) {
  const staged = await feed.next();
  if (!staged?.rows.rowCount) return staged && { staged, columns: [], chunks: [] };
  const result = await connection.run(userColumnsSql(staged.table, `FROM ${staged.rows.name}`, true));
  const columns = result.columnNames().map((name, index) => ({ name, type: result.columnType(index) }));
  return { staged, columns, chunks: Array.from({ length: result.chunkCount }, (_, index) => result.getChunk(index)) };
}

/** Opens a stream of a table's changes. Where it starts is fixed before it returns. */
export async function follow(session: SessionState, name: string, request: FollowOptions): Promise<ChangeStream> {
  const table = await openTable(session, name, request);
  const scope = await openStreamScope(session, request.signal);
  const { signal } = scope;
  const feed = await scope.runOrClose(async () => {
    const notify = (message: string) => request.onNotice?.({ severity: 'notice', message });
    const opened = await openFeed(scope.workspace, table, {
      from: request.from,
      needsOldRows: false,
      keepsColumns: false,
      signal,
      notify,
    });
    scope.onClose(() => opened.close());
    return opened;
  });
  const maxRows = table.options.get('read.stream.maxRowsPerTrigger') ?? Number.POSITIVE_INFINITY;
  let position = feed.start;

  async function* batches(): AsyncGenerator<RecordBatch> {
    try {
      for (;;) {
        const fetched = await scope.runExclusive(() =>
          interruptible(scope.connection, signal, () => fetchBatch(scope, feed)),
        );
        if (!fetched) return;
        let done = 0;
        for await (const whole of fetched.chunks.length > 0 ? arrowBatches(fetched.columns, fetched.chunks) : []) {
          for (let start = 0; start < whole.numRows; start += maxRows) {
            if (signal.aborted) return;
            const batch =
              whole.numRows <= maxRows ? whole : whole.slice(start, Math.min(start + maxRows, whole.numRows));
            done += batch.numRows;
            position = fetched.staged.positionAfter(done);
            yield batch;
          }
        }
        position = fetched.staged.positionAfter(done);
        await (signal.aborted ? acknowledgeLate() : scope.runExclusive(() => feed.acknowledge(position)));
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      await scope.close();
    }
  }

  /** Acknowledges the last batch after an abort: a reader that asks for more has processed it. */
  async function acknowledgeLate(): Promise<void> {
    await scope.close();
    await feed.acknowledge(position).finally(() => feed.close());
  }

  const iterator = batches();
  return {
    get position() {
      return position;
    },
    [Symbol.asyncIterator]: () => iterator,
    close: () => scope.close(),
  };
}
