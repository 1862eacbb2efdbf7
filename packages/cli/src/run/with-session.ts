import { Lake, type LakeSession } from '@lochan/connector-duckdb/internal';
import type { Progress } from '../display/progress-bar.js';
import { printNotice } from '../display/terminal.js';
import { resolveWarehouse, type WarehouseFlags } from '../options/warehouse.js';
import { warnAboutWarehouseFolder } from '../options/warehouse-folder-warning.js';

/** Gives a signal that Ctrl-C and SIGTERM abort. A second Ctrl-C ends the process at once. */
export async function withInterrupt<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const abort = () => controller.abort();
  process.once('SIGINT', abort).once('SIGTERM', abort);
  try {
    return await work(controller.signal);
  } finally {
    process.off('SIGINT', abort).off('SIGTERM', abort);
  }
}

/** Opens the warehouse that the flags name for the length of the work. */
export async function withSession<T>(
  flags: WarehouseFlags,
  work: (session: LakeSession, signal: AbortSignal, lake: Lake) => Promise<T>,
): Promise<T> {
  const options = await resolveWarehouse(flags);
  warnAboutWarehouseFolder(options.warehouse);
  const lake = await Lake.open(options);
  try {
    const session = await lake.connect({ database: options.database });
    try {
      if (process.stderr.isTTY) {
        await session.connection.run('SET enable_progress_bar_print = false; SET enable_progress_bar = true');
      }
      return await withInterrupt((signal) => work(session, signal, lake));
    } finally {
      if (session.transactionStatus !== 'idle') {
        printNotice({ severity: 'warning', message: 'The open transaction was rolled back.' });
      }
      await session.close();
    }
  } finally {
    await lake.close();
  }
}

/** How far DuckDB is with the session's running query. */
export function queryProgress(session: LakeSession): Progress {
  const { percentage } = session.connection.progress;
  return percentage > 0 ? { fraction: percentage / 100 } : {};
}
