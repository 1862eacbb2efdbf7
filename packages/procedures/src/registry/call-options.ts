import { checkOverrides, type OptionMap, refuseFixedOptions, type Table } from '@lochan/core/internal';
import type { ProcedureContext } from './context.js';

/**
 * The table with a call's `options`, for that call alone. Refuses those that a hint could not give either, but for the
 * keys and prefixes in `alsoAllowed`.
 */
export function withCallOptions(
  { notice }: ProcedureContext,
  { table, options = {} }: { readonly table: Table; readonly options: OptionMap | undefined },
  alsoAllowed?: readonly string[],
): Table {
  for (const message of checkOverrides(options)) notice(message);
  refuseFixedOptions(options, table.options.raw, alsoAllowed);
  return table.withOptions(options);
}
