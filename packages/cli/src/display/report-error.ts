import { inspect } from 'node:util';
import { type SourcePosition, toLochanError } from '@lochan/core/internal';
import { escapeControlCharacters, paint, printStatus } from './terminal.js';
import { textWidth } from './text-width.js';

const EXIT_BUG = 70;
const EXIT_INTERRUPTED = 130;
const CONTEXT_LENGTH = 60;

export interface ErrorContext {
  readonly debug?: boolean;
  /** The SQL into which the error's position points. */
  readonly script?: string;
}

/** Words that mark SQL as one that may hold a secret, and so is neither echoed nor remembered. */
export const MAY_HOLD_SECRET = /password|secret|token|access[-._]?key|credential|\bcreate\s+catalog\b/i;

function pointAt(script: string, { offset, line, column }: SourcePosition): string {
  const start = offset - column + 1;
  const text = script.slice(start).split(/\r?\n/, 1)[0] ?? '';
  if (MAY_HOLD_SECRET.test(text)) return `LINE ${line}, column ${column}`;
  const from = Math.max(0, column - 1 - CONTEXT_LENGTH);
  const shown = (part: string) => escapeControlCharacters(part.replaceAll('\t', ' '));
  const before = `LINE ${line}: ${from > 0 ? '...' : ''}${shown(text.slice(from, column - 1))}`;
  const after = shown(text.slice(column - 1, column - 1 + CONTEXT_LENGTH));
  return `${before}${after}\n${' '.repeat(textWidth(before))}^`;
}

/** Prints what was thrown, and gives the exit code for it. */
export function reportError(thrown: unknown, { debug, script }: ErrorContext): number {
  const error = toLochanError(thrown);
  const traced = debug || Boolean(process.env.LOCHAN_DEBUG);
  printStatus(`${paint('red', 'Error:', process.stderr)} ${escapeControlCharacters(error.message)}`);
  if (error.position && script !== undefined) printStatus(pointAt(script, error.position));
  if (traced) printStatus(inspect(thrown));
  else if (error.kind === 'bug')
    printStatus('This is a bug in Lochan. Run again with --debug for a stack trace to report.');
  if (error.kind === 'bug') return EXIT_BUG;
  return error.code === 'cancelled' ? EXIT_INTERRUPTED : 1;
}
