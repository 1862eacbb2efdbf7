import { statSync } from 'node:fs';
import { LochanError } from '@lochan/core';
import { type ImportOptions, type ImportProgress, importFiles } from '@lochan/import-export/internal';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { withProgress } from '../display/progress-bar.js';
import { counted, escapeControlCharacters, printNotice, printStatus } from '../display/terminal.js';
import { examples } from '../options/examples.js';
import { delimiterOption, fileFormatOption } from '../options/file-options.js';
import { keyValues, nameList, wholeNumber } from '../options/parsers.js';
import { type WarehouseFlags, warehouseCommand } from '../options/warehouse.js';
import { checkFollowFlags, type FollowFlags, importStream } from '../run/import-stream.js';
import { queryProgress, withSession } from '../run/with-session.js';

interface ImportFlags extends WarehouseFlags, Omit<FollowFlags, 'format' | 'option'>, Omit<ImportOptions, 'header'> {
  readonly header: boolean;
  readonly headerLine?: number;
  readonly null?: string;
  readonly type?: ImportOptions['columnTypes'];
  readonly option?: ImportOptions['tableOptions'];
}

const NAMES_FILE = /\.(csv|tsv|txt|json|jsonl|ndjson|parquet|gz|zst)$/i;

function quoteCharacter(text: string): string {
  if (text.length > 1) throw new InvalidArgumentError('It must be one character, or none.');
  return text;
}

export const command = warehouseCommand('import')
  .summary('load CSV, JSON or Parquet files into a table')
  .description(
    'Loads CSV, TSV, JSON, JSON Lines or Parquet, plain or compressed with gzip or Zstandard, in one commit. ' +
      'Creates the table if there is none. Rows are added; where the table has a primary key, they are upserted.',
  )
  .argument('<table>', 'such as orders, sales.orders or sales.orders$branch_dev')
  .argument('[files...]', 'paths or globs; - or none for standard input')
  .option('--overwrite', "replace the table's rows")
  .optionsGroup('A new table:')
  .option('--primary-key <columns>', 'its key, with commas between the columns', nameList)
  .option('--partition-by <columns>', 'its partition columns', nameList)
  .option('--type <column=type>', 'a type in place of the one found; may be repeated', keyValues('--type'))
  .option('--option <key=value>', 'a table option; may be repeated', keyValues('--option'))
  .optionsGroup('The files (found from them, unless given):')
  .addOption(fileFormatOption())
  .option('--encoding <name>', 'such as windows-1251, gbk or shift_jis')
  .addOption(delimiterOption())
  .option('--quote <character>', `the character around fields; '' for none`, quoteCharacter)
  .addOption(
    new Option('--header-line <line>', 'the line with the column names').argParser(wholeNumber(1)).conflicts('header'),
  )
  .option('--no-header', 'the first row is data')
  .option('--skip-footer <rows>', 'leave out so many rows at the end of each file', wholeNumber(0))
  .option('--null <text>', 'text that stands for NULL in every column')
  .addOption(new Option('--decimal-separator <character>', 'what 1,234 and 1.234 mean').choices(['.', ',']))
  .addOption(new Option('--date-order <order>', 'what 01/02/2024 means').choices(['dmy', 'mdy']))
  .option('--date-format <pattern>', "a strptime pattern, or excel for a spreadsheet's day numbers")
  .option('--exact-text', 'keep spaces around fields, and accents that are separate characters')
  .optionsGroup('A stream, into a table that exists:')
  .option('--follow', 'commit JSON Lines or Debezium events from standard input as they come')
  .option('--debezium', "take every line for one of Debezium's events")
  .option('--commit-user <name>', 'a later run under this name passes over the lines that are committed')
  .option('--checkpoint-interval <ms>', 'how long a line waits for its commit (default: 1000)', wholeNumber(0))
  .optionsGroup('Options:')
  .addHelpText(
    'after',
    examples(
      'lochan import -w lake sales.orders orders.csv --primary-key id',
      "lochan import -w lake events 'logs/*.jsonl.gz' --partition-by day",
      'cat prices.csv | lochan import -w lake prices --overwrite --date-order dmy',
    ),
  )
  .action(async (table: string, files: string[], flags: ImportFlags, self: Command) => {
    if (NAMES_FILE.test(table) && statSync(table, { throwIfNoEntry: false })?.isFile()) {
      throw new LochanError(
        'invalid_argument',
        `${table} is a file. Name the table first: lochan import TABLE ${table}`,
      );
    }
    checkFollowFlags(self, flags.follow ?? false);
    if (flags.follow) return importStream(table, files, flags);
    if (files.length === 0 && process.stdin.isTTY) {
      throw new LochanError('invalid_argument', 'Name the files to import after the table, or pipe one in.');
    }
    const sources = (files.length > 0 ? files : ['-']).map((file) => (file === '-' ? process.stdin : file));
    await withSession(flags, async (session, signal) => {
      let progress: ImportProgress = { phase: 'reading' };
      const read = () => ({
        ...(progress.phase === 'writing' ? queryProgress(session) : progress),
        label: progress.phase,
      });
      const result = await withProgress(read, () =>
        importFiles(session, table, sources, {
          ...flags,
          header: flags.header && flags.headerLine,
          nullText: flags.null,
          columnTypes: flags.type,
          tableOptions: flags.option,
          signal,
          onNotice: (message) => printNotice({ severity: 'notice', message }),
          onProgress: (latest) => {
            progress = latest;
          },
        }),
      );
      const columns = result.columns.map(({ name, type }) => `${name} ${type}`).join(', ');
      if (result.created) printStatus(escapeControlCharacters(`Created ${table} (${columns}).`));
      printStatus(escapeControlCharacters(`Imported ${counted(result.rowCount, 'row')} into ${table}.`));
    });
  });
