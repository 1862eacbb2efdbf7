import { LochanError } from '@lochan/core';
import { isComplete } from '@lochan/sql';
import { OUTPUT_FORMATS, type OutputFormat } from '../display/print-rows.js';
import { printStatus } from '../display/terminal.js';
import { readTextFile } from '../options/parsers.js';

export interface ShellState {
  format: OutputFormat;
  timing: boolean;
  limit: number | undefined;
  open: boolean;
}

const HELP = `End a statement with ; to run it. Alt-Enter adds a line, and Tab completes.
Up and Down move between lines, and then through the history.
Ctrl-R searches the history. Ctrl-C cancels a statement, or drops what is typed.

  \\l              list the databases
  \\c DATABASE     change the database
  \\dt [DATABASE]  list the tables
  \\d TABLE        describe a table
  \\df             list the procedures
  \\i FILE         run a script
  \\format NAME    ${OUTPUT_FORMATS.join(', ')}
  \\limit ROWS     the most rows to show; 0 for all
  \\timing         turn timing off or on
  \\q              leave, as Ctrl-D does`;

const WORDS: Readonly<Record<string, string>> = { help: '\\?', exit: '\\q', quit: '\\q' };

/** Whether the last line is `\q`, typed by one who is stuck in a statement that lacks its semicolon. */
function endsInQuit(text: string): boolean {
  return /\n\s*\\q\s*$/.test(text) && isComplete(`${text.replace(/\\q\s*$/, '')};`);
}

/** The text as a command of the shell's own, if it is one. */
export function asShellCommand(text: string): string | undefined {
  if (endsInQuit(text)) return '\\q';
  const trimmed = text.trim().replace(/;$/, '');
  if (trimmed.startsWith('\\')) return trimmed;
  return Object.hasOwn(WORDS, trimmed.toLowerCase()) ? WORDS[trimmed.toLowerCase()] : undefined;
}

/** Runs a backslash command. Returns the SQL that it stands for, or '' if nothing is left to run. */
export function runShellCommand(command: string, state: ShellState): string {
  const [name = ''] = command.split(/\s/, 1);
  const argument = command.slice(name.length).trim();
  const refuse = (message: string) => new LochanError('invalid_argument', message);
  switch (name) {
    case '\\l':
    case '\\dn':
      return 'SHOW DATABASES';
    case '\\c':
      if (!argument) throw refuse('\\c takes the name of a database.');
      return `USE ${argument}`;
    case '\\dt':
      return argument ? `SHOW TABLES FROM ${argument.replace(/\.\*$/, '')}` : 'SHOW TABLES';
    case '\\d':
      return argument ? `DESCRIBE ${argument}` : 'SHOW TABLES';
    case '\\df':
      return 'SHOW PROCEDURES';
    case '\\i':
      if (!argument) throw refuse('\\i takes the path of a script.');
      return readTextFile(argument);
    case '\\format': {
      const format = OUTPUT_FORMATS.find((known) => known === argument);
      if (!format) throw refuse(`\\format takes one of ${OUTPUT_FORMATS.join(', ')}.`);
      state.format = format;
      return '';
    }
    case '\\limit':
      if (!/^\d+$/.test(argument)) throw refuse('\\limit takes a number of rows, or 0 for all.');
      state.limit = Number(argument) || undefined;
      return '';
    case '\\timing':
      state.timing = argument ? argument === 'on' : !state.timing;
      printStatus(`Timing is ${state.timing ? 'on' : 'off'}.`);
      return '';
    case '\\q':
      state.open = false;
      return '';
    case '\\?':
    case '\\h':
      printStatus(HELP);
      return '';
    default:
      throw refuse(`The shell has no command ${name}. Type \\? for its commands.`);
  }
}
