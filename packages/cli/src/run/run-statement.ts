import type { LakeSession, Parameter } from '@lochan/connector-duckdb/internal';
import { parseStatement, type StatementSource, splitScript } from '@lochan/sql';
import { type OutputFormat, printRows, projectionFor } from '../display/print-rows.js';
import { withProgress } from '../display/progress-bar.js';
import { counted, formatDuration, paint, printNotice, printStatus } from '../display/terminal.js';
import { queryProgress } from './with-session.js';

export interface RunOptions {
  readonly format: OutputFormat;
  readonly signal: AbortSignal;
  /** Leaves out the line that says what a statement did. Notices are still printed. */
  readonly quiet?: boolean;
  readonly timing?: boolean;
  /** The most rows to print of one result. */
  readonly limit?: number;
  readonly parameters?: Parameter[];
}

/** Runs a statement: its rows go to standard output, and all else to standard error. */
export async function runStatement(session: LakeSession, source: StatementSource, options: RunOptions): Promise<void> {
  const { format, signal } = options;
  const start = performance.now();
  const waiting = <T>(work: () => Promise<T>) => withProgress(() => queryProgress(session), work);
  let statement: ReturnType<typeof parseStatement>;
  try {
    statement = parseStatement(source);
  } catch (error) {
    session.failTransaction();
    throw error;
  }
  const { command, rowCount, notices, columns, rows } = await waiting(() =>
    session.execute(statement, options.parameters ?? [], {
      signal,
      project: projectionFor(format),
      onNotice: printNotice,
    }),
  );
  const summary: string[] = [];
  if (!rows || rowCount !== undefined)
    summary.push(rowCount === undefined ? command : `${command} ${counted(rowCount, 'row')}`);
  if (rows) {
    let fetches = 0;
    // Once rows are being printed, they are the sign of progress.
    const next = () => (fetches++ === 0 ? waiting(() => rows.next()) : rows.next());
    const { count, cut } = await printRows(
      format,
      columns,
      { next, isEndless: rows.isEndless, close: () => rows.close() },
      options.limit,
    );
    if (cut) summary.push(`the first ${counted(count, 'row')} (\\limit 0 shows all)`);
    else if (format === 'table' && rowCount === undefined) summary.push(counted(count, 'row'));
  }
  for (const notice of notices) printNotice(notice);
  const line = [
    ...(options.quiet ? [] : summary),
    ...(options.timing ? [formatDuration(performance.now() - start)] : []),
  ];
  if (line.length > 0) printStatus(paint('dim', line.join(', '), process.stderr));
}

/** Runs the statements in order, and stops at the first that fails. */
export async function runScript(session: LakeSession, script: string, options: RunOptions): Promise<void> {
  for (const source of splitScript(script)) await runStatement(session, source, options);
}
