import { lastSharedFieldIdOf, resolveRef, schemaDifferences } from '@lochan/core/internal';
import { quoteText } from '@lochan/engine-duckdb/internal';
import { tableReference } from '@lochan/import-export/internal';
import { formatOption, type OutputFormat } from '../display/print-rows.js';
import { escapeControlCharacters, printStatus } from '../display/terminal.js';
import { examples } from '../options/examples.js';
import { type WarehouseFlags, warehouseCommand } from '../options/warehouse.js';
import { runScript } from '../run/run-statement.js';
import { withSession } from '../run/with-session.js';

export const command = warehouseCommand('diff')
  .summary('show what changed between two branches, tags or snapshots')
  .description(
    'Prints the changed rows under a rowkind of +I, -U, +U or -D, and changes of the schema on standard error.',
  )
  .argument('<table>', 'such as orders or sales.orders')
  .argument('<from>', 'a branch, a tag, a snapshot id, or one of a branch, as in dev@7')
  .argument('<to>', 'likewise')
  .addOption(formatOption())
  .addHelpText(
    'after',
    examples('lochan diff -w lake sales.orders main dev', 'lochan diff -w lake sales.orders v1 main --format csv'),
  )
  .action((name: string, from: string, to: string, flags: WarehouseFlags & { format: OutputFormat }) =>
    withSession(flags, async (session, signal) => {
      const table = await session.resolveTable(tableReference(name));
      const [before, after] = [await resolveRef(table, from), await resolveRef(table, to)];
      const lastShared = await lastSharedFieldIdOf(before.table, after.table);
      const changes = schemaDifferences(before.table.schema, after.table.schema, lastShared);
      for (const change of changes) printStatus(`Schema: ${escapeControlCharacters(change)}`);
      await runScript(session, `FROM diff(${[name, from, to].map(quoteText).join(', ')})`, {
        format: flags.format,
        signal,
      });
    }),
  );
