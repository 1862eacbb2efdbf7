import { type Field, type Table, takesFastPath } from '@lochan/core/internal';
import { withCallbacks } from '../connection/row-callbacks.js';
import type { TempTable, Workspace } from '../connection/workspace.js';
import { columnOf } from '../merge-engines/row-columns.js';
import { canHoldRows, fetchRows, type HeldRows, heldRowsSql, MAX_HELD_ROWS, needNoMerge } from './held-rows.js';
import type { PartitionNumbers } from './partition-numbers.js';
import { hashRows } from './row-encoder.js';

/** The rows of an uncommitted write: in a temporary table, or if they are few in memory. */
export type KeptRows = TempTable | HeldRows;

export function isHeld(rows: KeptRows): rows is HeldRows {
  return 'rows' in rows;
}

/** Keeps the rows of a write until it ends. Its queries give the engine's columns with _kind. */
export class Stager {
  constructor(
    private readonly table: Table,
    private readonly workspace: Workspace,
    private readonly partitions: PartitionNumbers,
  ) {}

  /** Keeps a query's rows after the `earlier` ones. `rowCount` is about how many it gives, if that is known. */
  async keep(sql: string, rowCount: number | undefined, earlier?: KeptRows): Promise<KeptRows> {
    const { table } = this;
    if (earlier && !isHeld(earlier)) return this.stage(sql, earlier);
    const held = earlier?.rows ?? [];
    const mayHold =
      rowCount !== undefined &&
      canHoldRows(table) &&
      takesFastPath('held-rows', held.length + rowCount <= MAX_HELD_ROWS);
    const fetched = mayHold ? await fetchRows(this.workspace, table, sql) : undefined;
    if (!fetched) return this.stage(sql, held.length > 0 ? await this.stage(heldRowsSql(table, held)) : undefined);
    const rows = [...held, ...fetched];
    return needNoMerge(table, rows) ? { rows, rowCount: rows.length } : this.stage(heldRowsSql(table, rows));
  }

  /** Puts a query's rows in a temporary table, with _part (partition number) and _hash (bucket hash). */
  stage(sql: string, earlier?: TempTable): Promise<TempTable> {
    const { table, partitions } = this;
    const { partitionFields, bucketFields, bucketMode } = table.shape;
    const types = bucketFields.map((field) => field.type);
    const columns = (fields: readonly Field[]) => fields.map((field) => columnOf(table, field));
    const isHashed = bucketMode === 'dynamic' || (bucketMode === 'fixed' && table.options.get('bucket') > 1);
    return withCallbacks((expose) => {
      const part = partitionFields.length > 0 ? expose(partitions.callback)(columns(partitionFields)) : '0';
      const hash = isHashed ? expose((chunk, hashes) => hashRows(types, chunk, hashes))(columns(bucketFields)) : '0';
      const routed = `SELECT *, ${part} AS _part, ${hash} AS _hash FROM (${sql})`;
      return this.workspace.append(earlier, routed);
    });
  }
}
