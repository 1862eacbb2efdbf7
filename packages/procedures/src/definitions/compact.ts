import {
  type Clustering,
  compactTable,
  expireAfterWrite,
  isScalar,
  LochanError,
  latestViewOf,
  type PartitionScope,
  parsePartitionSpecs,
  partitionUpdateTimes,
  requireField,
  scopeOfPartitions,
  type Table,
} from '@lochan/core/internal';
import { withCallOptions } from '../registry/call-options.js';
import type { ProcedureContext } from '../registry/context.js';
import { choice, duration, names, optional, pairs, text } from '../registry/parameter.js';
import { defineProcedure } from '../registry/procedure.js';
import { tableName } from '../registry/table-parameter.js';
import { counted } from './messages.js';

const MAX_CURVE_COLUMNS = 12;

interface PartitionChoice {
  readonly partitions: string | undefined;
  readonly where: string | undefined;
  readonly idleMillis: number | undefined;
}

const invalid = (message: string) => new LochanError('invalid_argument', message);

async function scopeOf(
  { selectPartitions }: ProcedureContext,
  table: Table,
  { partitions, where, idleMillis }: PartitionChoice,
): Promise<PartitionScope> {
  if (partitions !== undefined && where !== undefined) throw invalid('Give partitions or where, not both.');
  if (partitions === undefined && where === undefined && idleMillis === undefined) return {};
  const filters =
    partitions === undefined
      ? [() => true]
      : parsePartitionSpecs(table.partitioning, partitions, table.options.get('partition.default-name')).map((spec) =>
          table.partitioning.matching(spec),
        );
  const idleSince = idleMillis === undefined ? Number.POSITIVE_INFINITY : Date.now() - idleMillis;
  const chosen = [...(await partitionUpdateTimes(await latestViewOf(table)))]
    .filter(([partition, updated]) => updated <= idleSince && filters.some((matches) => matches(partition)))
    .map(([partition]) => partition);
  return scopeOfPartitions(table, where === undefined ? chosen : await selectPartitions(table, chosen, where));
}

function clusteringOf(
  table: Table,
  strategy: Clustering['strategy'] | 'none',
  columns: readonly string[] | undefined,
): Clustering | undefined {
  if (strategy === 'none' && columns) throw invalid('order_by needs an order_strategy: order, zorder or hilbert.');
  if (strategy === 'none') return undefined;
  if (!columns) throw invalid(`The order strategy ${strategy} needs the columns to sort by, in order_by.`);
  const fields = columns.map((name) => requireField(table.schema.fields, name, 'order_by'));
  const nested = fields.find(({ type }) => !isScalar(type));
  if (nested) throw invalid(`Rows cannot be sorted by "${nested.name}", which is a ${nested.type.kind}.`);
  if (strategy !== 'order' && fields.length > MAX_CURVE_COLUMNS)
    throw invalid(`${strategy} takes at most ${MAX_CURVE_COLUMNS} columns.`);
  return { strategy, fields };
}

export const COMPACT = defineProcedure({
  name: 'compact',
  summary: "Merges a table's files, and can sort the rows of an append table so that filters skip more.",
  parameters: {
    table: tableName(),
    partitions: optional(
      text('The partitions, as in `dt=1,h=2;dt=3`: a comma means "and", a semicolon "or".', 'partition'),
    ),
    order_strategy: optional(
      choice('none', 'order', 'zorder', 'hilbert')('`none` (the default), `order`, `zorder` or `hilbert`.'),
    ),
    order_by: optional(names('The columns to sort by, separated by commas.', 'order_columns')),
    options: optional(pairs('Table options for this call alone, as in `target-file-size=64mb`.', 'table_conf')),
    where: optional(text('A condition on partition columns, in place of `partitions`.')),
    partition_idle_time: optional(duration('Only the partitions without a new file for this long.')),
    compact_strategy: optional(
      choice('full', 'minor')("`full` (the default), or `minor` for only what the table's options call for."),
    ),
  },
  example: "table => 'sales.events', where => 'day > 0', order_strategy => 'zorder', order_by => 'x,y'",
  async run(given, context) {
    const { engine } = context;
    const table = withCallOptions(context, given);
    const clustering = clusteringOf(table, given.order_strategy ?? 'none', given.order_by);
    if (clustering && given.partition_idle_time !== undefined)
      throw invalid('partition_idle_time cannot be combined with an order_strategy.');
    const scope = await scopeOf(context, table, {
      partitions: given.partitions,
      where: given.where,
      idleMillis: given.partition_idle_time,
    });
    const outcome = await compactTable(engine, table, { full: given.compact_strategy !== 'minor', scope, clustering });
    if (!outcome) return `Nothing to compact in ${table.displayName}.`;
    if (!table.options.get('write-only')) await expireAfterWrite(table);
    const { changes, snapshot } = outcome;
    return `Compacted ${counted(changes.removed.length, 'file')} of ${table.displayName} into ${changes.added.length}, in snapshot ${snapshot.id}.`;
  },
});
