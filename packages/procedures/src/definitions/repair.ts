import { namesOption, type RepairTarget, repairCatalog } from '@lochan/core/internal';
import type { ProcedureContext } from '../registry/context.js';
import { optional, text } from '../registry/parameter.js';
import { defineProcedure } from '../registry/procedure.js';
import { parseTableArgument } from '../registry/table-parameter.js';
import { counted } from './messages.js';

/** Parses `db.table`, or a name without a dot as a database. */
function parseTarget(argument: string, context: ProcedureContext): RepairTarget {
  const { database, table } = parseTableArgument(argument, context);
  return argument.includes('.') ? { database, table } : { database: table };
}

export const REPAIR = defineProcedure({
  name: 'repair',
  summary: "Records in a JDBC or Hive catalog the databases, tables and partitions that the warehouse's folders hold.",
  parameters: {
    database_or_table: optional(
      text('Databases, or tables as `db.table`, separated by commas. The default is all.', 'table', 'identifier'),
    ),
  },
  example: "'sales.orders,marketing'",
  async run({ database_or_table = '' }, context) {
    const targets = (namesOption.parse(database_or_table) ?? []).map((each) => parseTarget(each, context));
    const { length } = await repairCatalog(context.warehouse, targets.length > 0 ? targets : undefined);
    return `Brought the records of ${counted(length, 'table')} up to date.`;
  },
});
