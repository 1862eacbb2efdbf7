import { LogScan, type Table } from '@lochan/core/internal';
import type { TempTable, Workspace } from '../connection/workspace.js';
import { batchTable, type Feed, type FeedRequest } from './feed.js';
import { stageMessages } from './stage-messages.js';

/** Opens a change stream that reads the table's log store, such as a Kafka topic. */
export async function openLogFeed(workspace: Workspace, first: Table, request: FeedRequest): Promise<Feed> {
  const scan = await LogScan.open(first, request);
  let latest = first;
  let held: TempTable[] = [];
  return {
    start: JSON.stringify(scan.start),
    async next() {
      await workspace.drop(...held);
      const batch = await scan.next();
      if (!batch) return undefined;
      if (batch.messages.some(({ schema = 0 }) => schema > latest.schema.id))
        latest = await first.openBranch(first.branch);
      const table = batchTable(first, latest, request);
      const rows = await stageMessages(workspace, table, batch.messages);
      held = [rows];
      return { table, rows, positionAfter: (done) => JSON.stringify(batch.positionAfter(done)) };
    },
    acknowledge: (position) => scan.acknowledge(JSON.parse(position)),
    close: () => scan.close(),
  };
}
