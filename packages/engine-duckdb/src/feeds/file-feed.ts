import { distributionNotice, type StreamPart, StreamScan, type Table } from '@lochan/core/internal';
import type { TempTable, Workspace } from '../connection/workspace.js';
import { pinCache } from '../files/local-cache.js';
import { storedChangesSql } from '../read/incremental-sql.js';
import { batchTable, type Feed, type FeedRequest } from './feed.js';
import { partQueries } from './part-sql.js';

async function stageParts(workspace: Workspace, table: Table, parts: readonly StreamPart[]): Promise<TempTable> {
  const release = pinCache();
  try {
    let held: TempTable | undefined;
    for await (const sql of partQueries(table, parts)) held = await workspace.append(held, sql);
    return held ?? (await workspace.createTempTable(await storedChangesSql(table, [])));
  } finally {
    release();
  }
}

/** Opens a change stream that follows the table's snapshots and reads their data or changelog files. */
export async function openFileFeed(workspace: Workspace, first: Table, request: FeedRequest): Promise<Feed> {
  const warning = first.options.get('read.stream.shard') && distributionNotice(first, 'read');
  if (warning) request.notify(warning);
  const scan = await StreamScan.open(first, request);
  let held: TempTable[] = [];
  /** Rows that an earlier stream has given, of the parts that come next. */
  let ahead = scan.start.rows ?? 0;
  return {
    start: JSON.stringify(scan.start),
    async next() {
      await workspace.drop(...held);
      const batch = await scan.next();
      if (!batch) return undefined;
      const { from, to } = batch;
      const table = batchTable(first, batch.table, request);
      const all = await stageParts(workspace, table, batch.parts).catch(async (error) =>
        Promise.reject(await scan.translateError(error, from)),
      );
      const skipped = Math.min(ahead, all.rowCount);
      const rows =
        skipped === 0 ? all : await workspace.createTempTable(`SELECT * FROM ${all.name} WHERE rowid >= ${skipped}`);
      held = [all, rows];
      ahead -= skipped;
      const end = { ...to, rows: ahead || undefined };
      const positionAfter = (done: number) =>
        JSON.stringify(done < rows.rowCount ? { ...from, rows: skipped + done, seen: to.seen } : end);
      return { table, rows, positionAfter };
    },
    acknowledge: (position) => scan.acknowledge(JSON.parse(position)),
    close: async () => scan.close(),
  };
}
