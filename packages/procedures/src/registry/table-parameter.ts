import { hasCode, LochanError, STRING, splitSuffixes, type Table, type TableName } from '@lochan/core/internal';
import type { ProcedureContext } from './context.js';
import type { Parameter } from './parameter.js';

/** A table as an argument names it, with its branch if one is named. */
export interface TableArgument extends TableName {
  readonly branch: string | undefined;
}

/** Reads `t`, `db.t` or `catalog.db.t`, with or without quotes, and with or without `$branch_b`. */
export function parseTableArgument(
  argument: string,
  context: Pick<ProcedureContext, 'database' | 'catalog'>,
): TableArgument {
  // No name of a database or a table holds a dot, so quotes decide nothing. A branch's name may hold one.
  const bare = argument.trim().replace(/(?<=^|\.)(?:`([^`]*)`|"([^"]*)")(?=$|\.|\$)/g, '$1$2');
  const { base, branch, systemTable } = splitSuffixes(bare);
  const parts = base.split('.');
  const [table = '', database = context.database, catalog] = parts.toReversed();
  const catalogs = ['lochan', 'paimon', context.catalog?.toLowerCase()];
  const isElsewhere = catalog !== undefined && !catalogs.includes(catalog.toLowerCase());
  if (parts.length > 3 || parts.includes('') || isElsewhere || systemTable !== undefined) {
    throw new LochanError(
      'invalid_name',
      `'${argument}' names no table of the current catalog. Write 'table', 'database.table' or 'database.table$branch_name'.`,
    );
  }
  return { database, table, branch };
}

function openTableArgument(argument: string, context: ProcedureContext): Promise<Table> {
  const name = parseTableArgument(argument, context);
  return context.warehouse.openTable(name, name.branch ?? context.branch);
}

/** Declares a parameter that opens one branch of a table: the one named, else the session's, else main. */
export function tableName(
  description = 'The table, as `table`, `db.table` or `db.table$branch_name`.',
): Parameter<Table> {
  return {
    kind: 'table',
    type: STRING,
    description,
    aliases: ['identifier', 'table_name'],
    optional: false,
    expected: "a table's name",
    read: (value, context) => (typeof value === 'string' ? openTableArgument(value, context) : undefined),
  };
}

/** Like `tableName`, but opens main if the session's branch is missing. For procedures about all of the branches. */
export function wholeTable(description = 'The table, as `table` or `db.table`.'): Parameter<Table> {
  const onBranch = tableName(description);
  return {
    ...onBranch,
    async read(value, context) {
      try {
        return await onBranch.read(value, context);
      } catch (error) {
        if (!hasCode(error, 'branch_not_found')) throw error;
        return onBranch.read(value, { ...context, branch: undefined });
      }
    },
  };
}
