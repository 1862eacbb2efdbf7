import type { PlannedFile, Table } from '@lochan/core/internal';
import { losingRows, sharedRows } from '../merge-engines/merge-rows.js';
import { unionAll } from '../merge-engines/row-columns.js';
import { isReplacedOutright, isRestDistinct, type Split, sectionScans } from './merge-on-read.js';

/** `replaced` rows lose to another row of their key. `shared` rows have a key that another row has too. */
export type Marks = 'replaced' | 'shared';

/** The _file and _pos of the rows that are to be marked on account of the files in `rest`. */
export async function markedRowsSql(
  table: Table,
  splits: readonly Split[],
  marks: Marks,
  numberOf: (file: PlannedFile) => number,
): Promise<string> {
  const files = splits.flatMap(({ bulk, rest }) => [...bulk, ...rest]);
  const { within, scanSplits, join } = sectionScans(table, files, {}, { labels: { _file: numberOf }, positions: true });
  const [bulk, rest] = await scanSplits(splits);
  const positions = (sql: string) => `SELECT _file, _pos FROM (${sql})`;
  const bulkShared = join(bulk, 'SEMI', rest);
  if (marks === 'shared') return positions(sharedRows(table, unionAll([rest, bulkShared]), within));
  if (!isReplacedOutright(table, splits)) return positions(losingRows(table, unionAll([rest, bulkShared]), within));
  const amongRest = isRestDistinct(table, splits) ? [] : [losingRows(table, rest, within)];
  return unionAll([bulkShared, ...amongRest].map(positions));
}
