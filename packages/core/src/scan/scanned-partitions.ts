import { LochanError } from '../base/error/lochan-error.js';
import type { PartitionKey } from '../metadata/manifest/entries.js';
import { parsePartitionSpecs } from '../metadata/partition/partition-specs.js';
import type { PartitionFilter } from '../metadata/partition/partitioning.js';
import { compareDatums } from '../schema/types/datum.js';
import type { Table } from '../table/table.js';
import type { TableView } from '../table/table-view.js';
import { liveFiles } from './live-files.js';

/** Asks for the partitions with the `count` greatest values of the first `columns` partition columns. */
interface Greatest {
  readonly count: number;
  readonly columns: number;
}

function greatestIn({ partitioning }: Table, text: string): Greatest | undefined {
  const { fields } = partitioning;
  const bare = text.trim().toLowerCase();
  if (bare === 'max_pt()' || bare === 'max_two_pt()')
    return { count: bare === 'max_pt()' ? 1 : 2, columns: fields.length };
  if (!/=\s*max_(two_)?pt\(\)/.test(bare)) return undefined;
  const names = text.split(',').map((pair) => /^\s*(.+?)\s*=\s*max_pt\(\)\s*$/i.exec(pair)?.[1]);
  const named = names.map((name) => name && partitioning.requireField(name));
  if (names.every((_, i) => fields[i] && named.includes(fields[i]))) return { count: 1, columns: names.length };
  throw new LochanError(
    'invalid_option',
    `scan.partitions cannot be "${text}". Give max_pt() for the first partition columns and name no others, as in ${fields[0]?.name}=max_pt().`,
  );
}

async function greatestPartitions(view: TableView, { count, columns }: Greatest): Promise<PartitionFilter> {
  const { partitioning } = view.table;
  const compare = (a: PartitionKey, b: PartitionKey) => {
    const [left, right] = [partitioning.valuesOf(a), partitioning.valuesOf(b)];
    const orders = left.slice(0, columns).map((value, i) => compareDatums(value, right[i] ?? null));
    return orders.find((order) => order !== 0) ?? 0;
  };
  const files = [...(await liveFiles(view)), ...(view.fallback ? await liveFiles(view.fallback) : [])];
  const greatest = [...new Set(files.map(({ partition }) => partition))].sort(compare).slice(-count);
  // As in Flink, a stream that starts on an empty table reads every partition.
  return (partition) => greatest.length === 0 || greatest.some((one) => compare(one, partition) === 0);
}

/** The partitions that `scan.partitions` lets a query read, if it is set. The view decides which are the greatest. */
export async function scannedPartitions(view: TableView): Promise<PartitionFilter | undefined> {
  const { table } = view;
  const { options, partitioning } = table;
  const text = options.get('scan.partitions');
  if (text === undefined) return undefined;
  if (partitioning.fields.length === 0)
    throw new LochanError(
      'invalid_option',
      `${table.displayName} has no partitions, so it cannot take scan.partitions.`,
    );
  const greatest = greatestIn(table, text);
  if (greatest) return greatestPartitions(view, greatest);
  const filters = parsePartitionSpecs(partitioning, text, options.get('partition.default-name')).map((spec) =>
    partitioning.matching(spec),
  );
  return (partition) => filters.some((matches) => matches(partition));
}

/** The view as a query sees it under `scan.partitions`. Writes and maintenance must see the whole view. */
export async function withScannedPartitions(view: TableView): Promise<TableView> {
  const partitions = await scannedPartitions(view);
  return partitions ? { ...view, partitions, fallback: view.fallback && { ...view.fallback, partitions } } : view;
}
