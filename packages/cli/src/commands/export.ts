import { type ExportOptions, exportTable } from '@lochan/import-export/internal';
import { Option } from 'commander';
import { withProgress } from '../display/progress-bar.js';
import { counted, escapeControlCharacters, print, printStatus } from '../display/terminal.js';
import { examples } from '../options/examples.js';
import { delimiterOption, fileFormatOption } from '../options/file-options.js';
import { type WarehouseFlags, warehouseCommand } from '../options/warehouse.js';
import { queryProgress, withSession } from '../run/with-session.js';

export const command = warehouseCommand('export')
  .summary("write a table's rows to a CSV, JSON or Parquet file")
  .description(
    "Writes a table's rows as CSV, TSV, JSON, JSON Lines or Parquet. The file appears only once it is whole.",
  )
  .argument('<table>', 'such as orders, sales.orders or sales.orders$branch_dev')
  .argument('<file>', 'its name gives the format, and .gz or .zst the compression; - for standard output')
  .addOption(fileFormatOption())
  .addOption(new Option('--compression <codec>', "if the file's name does not tell it").choices(['gzip', 'zstd']))
  .addOption(delimiterOption())
  .option('--version-as-of <version>', 'a tag or a snapshot id, in place of the latest snapshot')
  .option('--escape-formulas', "put ' before text that a spreadsheet would run as a formula")
  .addHelpText(
    'after',
    examples(
      'lochan export -w lake sales.orders orders.parquet',
      'lochan export -w lake sales.orders orders.csv --escape-formulas --version-as-of v1',
      'lochan export -w lake sales.orders - --format jsonl | jq .status',
    ),
  )
  .action((table: string, file: string, flags: WarehouseFlags & ExportOptions) =>
    withSession(flags, async (session, signal) => {
      const { rowCount } = await withProgress(
        () => queryProgress(session),
        () => exportTable(session, table, file === '-' ? print : file, { ...flags, signal }),
      );
      if (file !== '-') printStatus(escapeControlCharacters(`Exported ${counted(rowCount, 'row')} to ${file}.`));
    }),
  );
