import { consumerIdOf, type Table } from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import type { Feed, FeedRequest } from './feed.js';
import { openFileFeed } from './file-feed.js';
import { openLogFeed } from './log-feed.js';

/** Whether streaming reads of the table come from its log store instead of its files. */
export function readsLog({ options }: Table): boolean {
  return options.get('arctic.read.mode') === 'log';
}

/** The name under which the stream's position is kept, if it has one. */
export function feedName(table: Table): string | undefined {
  const { raw } = table.options;
  if (!readsLog(table)) return consumerIdOf(table);
  return (
    raw['properties.group.id'] && ['log', raw['properties.group.id'], raw['read.stream.shard'] ?? []].flat().join('-')
  );
}

/** Opens a change stream on the table's log store or files. Its start position is fixed by this call. */
export function openFeed(workspace: Workspace, table: Table, request: FeedRequest): Promise<Feed> {
  return (readsLog(table) ? openLogFeed : openFileFeed)(workspace, table, request);
}
