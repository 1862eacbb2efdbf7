import { listedValues, type Predicate } from '@lochan/core/internal';
import { type Fragment, is } from '@lochan/sql/internal';
import { rowDemand } from './row-demand.js';
import type { LakeSource } from './source.js';

const FEW_ROWS = 2048;

/** Whether a query of no table, or of just this one with this filter, is sure to give few rows. */
export function givesFewRows(query: Fragment, source?: LakeSource, filter?: Predicate): boolean {
  const demand = source && rowDemand(query, source.prunable);
  if (demand) return demand.kind === 'count' || demand.rowCount <= FEW_ROWS;
  // Without a bracket, nothing in the query makes rows but its table.
  if (query.some((token) => is(token, '('))) return false;
  if (!source) return true;
  return filter !== undefined && source.key?.every(({ id }) => listedValues(filter, id) !== undefined) === true;
}
