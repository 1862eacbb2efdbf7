// The `lochan` command. Rows go to standard output; notices, progress and errors go to standard error.
//
//   commands/   one file for each subcommand; procedure.ts makes one of each procedure
//   options/    shared flags, and the files of catalogs and users
//   run/        opening a session, and running statements in it
//   shell/      the interactive shell: line editor, history and completion
//   display/    tables, progress bars, the commit graph and errors
//   engines/    settings for Spark and Flink, and running a script on Spark

import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { loadCommands } from './commands/commands.js';
import { examples } from './options/examples.js';

/** What a shell reports of a program that SIGPIPE ended. */
const EXIT_CLOSED_PIPE = 141;

function version(): string {
  return JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')).version;
}

async function buildProgram(first: string | undefined): Promise<Command> {
  const program = new Command('lochan')
    .description('A lakehouse on Apache Paimon tables, with no JVM.')
    .version(version())
    .commandsGroup('Commands:')
    .helpCommand(true)
    .enablePositionalOptions()
    .showHelpAfterError('Add --help for the usage.')
    .exitOverride()
    .addHelpText(
      'after',
      examples(
        'lochan import -w lake orders orders.csv --primary-key id',
        'lochan sql -w lake -c "SELECT count(*) FROM orders"',
        'lochan create_branch -w lake --table orders --branch_name dev',
        'lochan serve -w lake --port 5432',
      ),
    );
  if (first === '--version' || first === '-V') return program;
  for (const command of await loadCommands(first)) {
    program.addCommand(command.copyInheritedSettings(program).option('--debug', 'show the stack trace of an error'));
  }
  return program;
}

async function fail(error: unknown, argv: readonly string[]): Promise<number> {
  if (error instanceof CommanderError) return error.exitCode;
  const { reportError } = await import('./display/report-error.js');
  return reportError(error, { debug: argv.includes('--debug') });
}

/** Runs the command line, and leaves the exit code in `process.exitCode`. */
export async function main(argv: readonly string[]): Promise<void> {
  process.on('uncaughtException', async (error) => process.exit(await fail(error, argv)));
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'EPIPE') process.exit(EXIT_CLOSED_PIPE);
      if (stream === process.stdout) process.stderr.write(`Error: Cannot write the output: ${error.message}\n`);
      process.exit(1);
    });
  }
  try {
    await (await buildProgram(argv[0])).parseAsync(argv, { from: 'user' });
  } catch (error) {
    process.exitCode = await fail(error, argv);
  }
}
