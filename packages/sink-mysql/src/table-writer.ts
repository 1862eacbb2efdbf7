import { createHash } from 'node:crypto';
import {
  type Field,
  groupBy,
  LochanError,
  type SinkRows,
  type SinkValue,
  type SinkWriter,
} from '@lochan/core/internal';
import type { PoolConnection } from 'mysql2/promise';
import type { MysqlTable } from './describe-table.js';
import { MAX_CONNECTIONS, type Server } from './server.js';
import type { Settings } from './settings.js';
import {
  batchesOf,
  deleteStatement,
  exactDeleteStatement,
  insertStatement,
  type Row,
  type Statement,
} from './statements.js';
import { writtenColumns } from './written-columns.js';

const textOf = (key: Row) => JSON.stringify(key);
const forDriver = (value: SinkValue) => (value instanceof Uint8Array ? Buffer.from(value) : value);

/** A writer that applies changes to a MySQL table: in one transaction, or split by key over several connections. */
export function tableWriter(
  server: Server,
  table: MysqlTable,
  settings: Settings,
  given: readonly Field[],
): SinkWriter {
  const columns = writtenColumns(table, settings, given);
  const isWritten = (name: string) => columns.some((column) => column.name === name);
  const keyNames = table.uniqueKeys.find((key) => key.isNotNull && key.columns.every(isWritten))?.columns ?? [];
  const key = columns.filter(({ name }) => keyNames.includes(name));
  const keyOf = (row: Row): Row => key.map((column) => row[columns.indexOf(column)] ?? null);
  const takesUpdates = settings.upserts && key.length > 0;
  // A lane is one connection. Rows are split over several only if no two lanes can touch the same stored row.
  const laneCount =
    key.length > 0 && table.uniqueKeys.length === 1 ? Math.min(settings.connections, MAX_CONNECTIONS) : 1;
  const laneOf = (keyValues: Row) =>
    laneCount === 1
      ? 0
      : createHash('sha1').update(textOf(keyValues).toLowerCase()).digest().readUInt32BE() % laneCount;

  async function send(
    lanes: readonly PoolConnection[],
    rows: readonly Row[],
    laneFor: (row: Row) => number,
    statementFor: (batch: readonly Row[]) => Statement,
  ): Promise<void> {
    const shares = groupBy(rows, laneFor);
    const sendShare = async (connection: PoolConnection, lane: number) => {
      for (const batch of batchesOf(shares.get(lane) ?? [], settings.rowsPerStatement)) {
        const { sql, values } = statementFor(batch);
        await connection.execute(sql, values.map(forDriver));
      }
    };
    await Promise.all(lanes.map(sendShare));
  }

  async function apply(lanes: readonly PoolConnection[], changes: AsyncIterable<SinkRows>): Promise<void> {
    const remove = (keys: readonly Row[], statementFor: typeof deleteStatement) =>
      send(lanes, keys, laneOf, (batch) => statementFor(table, key, batch));
    const laneOfRow = (row: Row) => laneOf(keyOf(row));
    const replaced = new Map<string, Row>();
    for await (const { action, rows } of changes) {
      if (action === 'add') {
        await send(lanes, rows, laneOfRow, (batch) => insertStatement(table, columns, batch, settings.upserts));
        if (replaced.size > 0) for (const row of rows) replaced.delete(textOf(keyOf(row)));
        continue;
      }
      if (settings.ignoresDeletes || (action === 'replaced' && settings.updateColumns)) continue;
      if (!takesUpdates || settings.updateColumns) throw cannotDelete(table, settings);
      if (action === 'delete') await remove(rows.map(keyOf), deleteStatement);
      else for (const row of rows) replaced.set(textOf(keyOf(row)), keyOf(row));
    }
    await remove([...replaced.values()], exactDeleteStatement);
  }

  return {
    fields: columns,
    takesUpdates,
    write: (changes) =>
      server.withConnections(laneCount, async (lanes) => {
        // Transactions that stay open side by side would wait for each other's gap locks.
        const whole = laneCount === 1 ? lanes[0] : undefined;
        await whole?.beginTransaction();
        await apply(lanes, changes);
        await whole?.commit();
      }),
  };
}

function cannotDelete({ displayName }: MysqlTable, { updateColumns }: Settings): LochanError {
  const cause = updateColumns
    ? 'only some of its columns are written'
    : "that takes 'tidb.write_mode' = 'upsert' and a unique key";
  return new LochanError(
    'not_supported',
    `A deleted row cannot be deleted from ${displayName}, as ${cause}. To pass over deletes, set ignore-delete.`,
  );
}
