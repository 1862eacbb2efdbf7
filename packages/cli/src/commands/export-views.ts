import { mapConcurrently } from '@lochan/core/internal';
import { quoteName } from '@lochan/engine-duckdb/internal';
import { exportViews, tableReference } from '@lochan/import-export/internal';
import { counted, print, printStatus } from '../display/terminal.js';
import { examples } from '../options/examples.js';
import { type WarehouseFlags, warehouseCommand } from '../options/warehouse.js';
import { withSession } from '../run/with-session.js';

export const command = warehouseCommand('export-views')
  .summary('print SQL views of the tables for a stock DuckDB')
  .description('Prints SQL that makes a view of each table in any DuckDB. They are pinned to the current snapshots.')
  .argument('[tables...]', 'by default all tables, or those of --database')
  .option(
    '--copy-to <folder>',
    'where to put copies of files that DuckDB cannot read in place, such as ORC or remote ones',
  )
  .addHelpText('after', examples('lochan export-views -w lake > views.sql && duckdb -init views.sql'))
  .action((named: string[], flags: WarehouseFlags & { copyTo?: string }) =>
    withSession(flags, async (session) => {
      const listed = named.length > 0 ? [] : await session.listTables(flags.database);
      const names = [
        ...named.map(tableReference),
        ...listed.map(({ database, table }) => `${quoteName(database)}.${quoteName(table)}`),
      ];
      const tables = await mapConcurrently(names, (name) => session.resolveTable(name));
      await print(await exportViews(tables, flags.copyTo));
      printStatus(`Wrote views of ${counted(tables.length, 'table')}.`);
    }),
  );
