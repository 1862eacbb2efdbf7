import { LochanError, type OptionMap } from '@lochan/core';
import { tableReference } from '@lochan/import-export/internal';
import { splitScript } from '@lochan/sql';
import { Option } from 'commander';
import { OUTPUT_FORMATS, type OutputFormat } from '../display/print-rows.js';
import { examples } from '../options/examples.js';
import { keyValues } from '../options/parsers.js';
import { type WarehouseFlags, warehouseCommand } from '../options/warehouse.js';
import { runStatement } from '../run/run-statement.js';
import { withSession } from '../run/with-session.js';

interface TailFlags extends WarehouseFlags {
  readonly format: OutputFormat;
  readonly from?: string;
  readonly consumerId?: string;
  readonly log?: boolean;
  readonly once?: boolean;
  readonly option?: OptionMap;
}

function startOptions({ from, log }: TailFlags): OptionMap {
  if (from === undefined) return {};
  if (log) return { 'scan.startup.mode': from };
  if (from === 'latest' || from === 'latest-full') return { 'scan.mode': from };
  return /^\d+$/.test(from) ? { 'scan.snapshot-id': from } : { 'scan.timestamp': from };
}

export const command = warehouseCommand('tail')
  .summary("print a table's changes as they are committed")
  .description(
    "Prints a table's rows, and then each change as it is committed, until Ctrl-C. " +
      'The column rowkind tells an insert (+I), the two sides of an update (-U, +U) and a delete (-D).',
  )
  .argument('<table>', 'such as orders, sales.orders or sales.orders$branch_dev')
  .addOption(
    new Option('--format <format>', 'how changes are printed')
      .choices(OUTPUT_FORMATS.filter((format) => format !== 'json'))
      .default('table'),
  )
  .option('--from <start>', 'latest for new changes only, a snapshot id, or a time; with --log, a start-up mode')
  .option('--consumer-id <name>', 'keep the position under this name, and go on from it')
  .option('--log', "read the table's log in Kafka, not its files")
  .option('--once', 'end after what there is now')
  .option('--option <key=value>', 'a stream option; may be repeated', keyValues('--option'))
  .addHelpText(
    'after',
    examples(
      'lochan tail -w lake sales.orders --from latest',
      'lochan tail -w lake sales.orders --consumer-id audit --once --format jsonl',
    ),
  )
  .action((table: string, flags: TailFlags) =>
    withSession(flags, async (session, signal) => {
      const options = {
        ...startOptions(flags),
        ...(flags.consumerId && { [flags.log ? 'properties.group.id' : 'consumer-id']: flags.consumerId }),
        ...(flags.log && { 'arctic.read.mode': 'log' }),
        ...(flags.once && { 'read.stream.availableNow': 'true' }),
        'read.changelog': 'true',
        ...flags.option,
      };
      await session.settings.set('execution.runtime-mode', 'streaming');
      for (const [key, value] of Object.entries(options)) await session.settings.set(`spark.paimon.${key}`, value);
      try {
        for (const source of splitScript(`SELECT * FROM ${tableReference(table)}`))
          await runStatement(session, source, { format: flags.format, signal, quiet: true });
      } catch (error) {
        if (!(error instanceof LochanError)) throw error;
        // Ctrl-C is how it is meant to end. Any other error loses its place in SQL that the user never wrote.
        if (!signal.aborted) throw new LochanError(error.code, error.message, { cause: error });
      }
    }),
  );
