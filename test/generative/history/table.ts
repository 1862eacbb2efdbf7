// A table as a history knows it, and its CREATE TABLE.
import { type ColumnType, quoted } from './column-types.js';
import type { Parts, Random } from './random.js';

export interface Column {
  /** Stays through renames. The model's column is `c<id>`. */
  readonly id: number;
  readonly name: string;
  readonly type: ColumnType;
  readonly isKey?: boolean;
  readonly isPartition?: boolean;
  /** `sequence` orders a key's rows, `group` orders the `guarded` columns, and `kind` is the rowkind.field. */
  readonly role?: 'sequence' | 'group' | 'guarded' | 'kind';
  readonly aggregate?: string;
  /** The default: its literal in CREATE TABLE, and the model's SQL for its value. */
  readonly fallback?: { readonly literal: string; readonly sql: string };
}

export interface Table {
  readonly columns: readonly Column[];
  readonly engine: 'append' | 'deduplicate' | 'first-row' | 'partial-update' | 'aggregation';
  /** Those that the engine and the columns do not imply. */
  readonly options: Readonly<Record<string, string>>;
}

/** What is fixed for a whole history. */
export interface Setting {
  readonly random: Random;
  readonly parts: Parts;
  /** Whether it keeps to SQL that means the same over the Postgres protocol. */
  readonly isPortable: boolean;
}

/** Keywords, names that need quotes, and names like those of Paimon's and Lochan's own columns. */
const ODD_NAMES = [
  'select',
  'Order',
  'a b',
  'q"r',
  "it's",
  'x.y',
  'ünï',
  '1',
  'c0',
  'c1',
  'x0',
  'v0',
  '_seq',
  '_kind',
  '_pos',
  '_file',
  '_part',
  '_bucket',
  '_hash',
  '_level',
  '_rows',
  '_key_k0',
  'rowid',
  'filename',
  'file_row_number',
  'excluded',
  'place',
  't',
  'key',
  '$1',
  'a?',
  '__proto__',
];

export const nameOf = ({ name }: Pick<Column, 'name'>) =>
  /^[kpv]\d+$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`;
export const modelName = ({ id }: Column) => `c${id}`;
export const keyOf = ({ columns }: Table) => columns.filter(({ isKey }) => isKey);
export const folds = ({ engine }: Table) => engine === 'partial-update' || engine === 'aggregation';
export const ignoresDeletes = ({ options }: Table) => options['ignore-delete'] === 'true';
export const withRole = ({ columns }: Table, role: Column['role']) => columns.find((column) => column.role === role);
export const movesKeys = (table: Table) =>
  table.engine !== 'append' && table.columns.some((c) => c.isPartition && !c.isKey);

/** `plain`, or at times an odd name that no column has. */
export function freeName(random: Random, columns: readonly Column[], plain: string): string {
  const odd = random.pick(ODD_NAMES);
  return random.chance(0.3) && !columns.some(({ name }) => name === odd) ? odd : plain;
}

/** Only sums and products take a retraction. The other columns are set to ignore it. */
export const takesRetractions = ({ aggregate }: Column) => aggregate === 'sum' || aggregate === 'product';

function impliedOptions(table: Table): Record<string, string> {
  const options: Record<string, string> = {};
  if (table.engine !== 'append' && table.engine !== 'deduplicate') options['merge-engine'] = table.engine;
  for (const column of table.columns) {
    const { name, role, aggregate, isKey } = column;
    if (aggregate) options[`fields.${name}.aggregate-function`] = aggregate;
    if (role === 'sequence') options['sequence.field'] = name;
    if (role === 'kind') options['rowkind.field'] = name;
    if (role === 'guarded') options[`fields.${withRole(table, 'group')?.name}.sequence-group`] = name;
    if (folds(table) && withRole(table, 'kind') && !isKey && !takesRetractions(column))
      options[`fields.${name}.ignore-retract`] = 'true';
  }
  return options;
}

export const optionList = (options: Readonly<Record<string, string>>) =>
  Object.entries(options)
    .map(([key, value]) => `${quoted(key)} = ${quoted(value)}`)
    .join(', ');

export function createTableSql(table: Table): string {
  const clause = (words: string, list: string) => (list ? `${words} (${list})` : '');
  const names = (columns: readonly Column[]) => columns.map(nameOf).join(', ');
  const columns = table.columns.map(
    (c) => `${nameOf(c)} ${c.type.name}${c.fallback ? ` DEFAULT ${c.fallback.literal}` : ''}`,
  );
  return [
    `CREATE TABLE t (${columns.join(', ')}${clause(', PRIMARY KEY', names(keyOf(table)))})`,
    clause(' PARTITIONED BY', names(table.columns.filter(({ isPartition }) => isPartition))),
    clause(' WITH', optionList({ ...impliedOptions(table), ...table.options })),
  ].join('');
}
