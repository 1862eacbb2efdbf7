import type { LakeSession } from '@lochan/connector-duckdb/internal';
import { isComplete } from '@lochan/sql';
import type { OutputFormat } from '../display/print-rows.js';
import { reportError } from '../display/report-error.js';
import { escapeControlCharacters, printStatus } from '../display/terminal.js';
import { runScript } from '../run/run-statement.js';
import { complete, type Vocabulary } from './completion.js';
import { History } from './history.js';
import { Keyboard } from './keyboard.js';
import { type Language, LineEditor } from './line-editor.js';
import { asShellCommand, runShellCommand, type ShellState } from './shell-commands.js';

export interface ShellOptions {
  readonly format: OutputFormat;
  readonly debug?: boolean;
  /** Ends the shell. */
  readonly signal: AbortSignal;
}

const SHOWN_ROWS = 1000;
const TRANSACTION_MARKS = { idle: '', active: '*', failed: '!' } as const;

async function readVocabulary(session: LakeSession): Promise<Vocabulary> {
  // A catalog that cannot be reached is reported by the next statement; completion does without it.
  const databases = await session.listDatabases().catch(() => []);
  const listed = await session.listTables().catch(() => []);
  const tables = listed.map(({ database, table, schema }) => ({
    database,
    table,
    columns: schema.fields.map(({ name }) => name),
  }));
  return { database: session.database, databases, tables, procedures: session.listProcedures() };
}

/** Statement detection and completion for one prompt. The catalog is read at the first Tab. */
function languageOf(session: LakeSession): Language {
  let vocabulary: Promise<Vocabulary> | undefined;
  return {
    isComplete: (text) => asShellCommand(text) !== undefined || isComplete(text),
    async complete(text, cursor) {
      vocabulary ??= readVocabulary(session);
      return complete(text, cursor, await vocabulary);
    },
  };
}

/** Reads and runs statements until the user leaves. A failure or Ctrl-C ends only the statement. */
export async function runShell(session: LakeSession, options: ShellOptions): Promise<void> {
  const state: ShellState = {
    format: options.format,
    timing: true,
    limit: process.stdout.isTTY ? SHOWN_ROWS : undefined,
    open: true,
  };
  const history = new History();
  const keyboard = new Keyboard(process.stdin, process.stderr);
  options.signal.addEventListener('abort', keyboard.close);
  options.signal.addEventListener('abort', () => keyboard.onInterrupt?.());
  printStatus('Lochan. End each statement with a semicolon. Type \\? for help, or \\q to leave.');
  while (state.open) {
    const prompt = `${escapeControlCharacters(session.database)}${TRANSACTION_MARKS[session.transactionStatus]}> `;
    const typed = await new LineEditor(prompt, keyboard, process.stderr, languageOf(session), history.entries).read();
    if (typed === undefined) break;
    if (typed.trim() === '') continue;
    history.add(typed);
    const controller = new AbortController();
    keyboard.onInterrupt = () => controller.abort();
    let script = typed;
    try {
      const command = asShellCommand(typed);
      if (command) script = runShellCommand(command, state);
      await runScript(session, script, { ...state, signal: controller.signal });
    } catch (error) {
      reportError(error, { debug: options.debug, script });
    }
    keyboard.onInterrupt = undefined;
  }
  keyboard.close();
}
