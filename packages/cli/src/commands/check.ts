import { Lake } from '@lochan/connector-duckdb/internal';
import { DEFAULT_DATABASE, type Finding, type TableName } from '@lochan/core/internal';
import { checkLake } from '@lochan/engine-duckdb/internal';
import { Option } from 'commander';
import { counted, escapeControlCharacters, paint, print, printStatus } from '../display/terminal.js';
import { examples } from '../options/examples.js';
import { resolveWarehouse, type WarehouseFlags, warehouseCommand } from '../options/warehouse.js';

interface CheckFlags extends WarehouseFlags {
  readonly metadataOnly?: boolean;
  readonly format: 'text' | 'jsonl';
}

function tableNameOf(text: string, database: string): TableName {
  const dot = text.indexOf('.');
  return { database: dot < 0 ? database : text.slice(0, dot), table: text.slice(dot + 1) };
}

function findingText({ table, severity, problem, remedy }: Finding): string {
  const label = paint(severity === 'error' ? 'red' : 'yellow', severity);
  return `${label} ${escapeControlCharacters(`${table}: ${problem}\n  ${remedy}`)}`;
}

export const command = warehouseCommand('check')
  .summary('verify tables, and say what to do about each finding')
  .description(
    'Verifies the references, sizes, counts, key order and buckets of every branch, tag and snapshot. ' +
      'It changes nothing, and exits with 1 if it finds an error.',
  )
  .argument('[tables...]', 'such as orders or sales.orders; by default all tables, or those of --database')
  .option('--metadata-only', 'look at the sizes of data files, without reading them')
  .addOption(new Option('--format <format>', 'how findings are printed').choices(['text', 'jsonl']).default('text'))
  .addHelpText('after', examples('lochan check -w lake', 'lochan check -w lake sales.orders --metadata-only'))
  .action(async (named: string[], flags: CheckFlags) => {
    const options = await resolveWarehouse(flags);
    const database = options.database ?? options.catalogOptions['default-database'] ?? DEFAULT_DATABASE;
    const tables = named.length > 0 ? named.map((name) => tableNameOf(name, database)) : undefined;
    const counts = { table: 0, error: 0, warning: 0 };
    const lake = await Lake.open(options);
    try {
      for await (const findings of checkLake(lake, { ...flags, tables })) {
        counts.table++;
        for (const finding of findings) {
          counts[finding.severity]++;
          await print(`${flags.format === 'jsonl' ? JSON.stringify(finding) : findingText(finding)}\n`);
        }
      }
    } finally {
      await lake.close();
    }
    printStatus(
      `Checked ${counted(counts.table, 'table')}: ${counted(counts.error, 'error')}, ${counted(counts.warning, 'warning')}.`,
    );
    if (counts.error > 0) process.exitCode = 1;
  });
