import { BOOLEAN, type ColumnType, DOUBLE, INT, randomScalar, STRING, SUMMABLE, stored } from './column-types.js';
import { nested, randomType } from './nested-types.js';
import type { Random } from './random.js';
import { type Column, folds, freeName, movesKeys, type Setting, type Table, withRole } from './table.js';

const AGGREGATES: Readonly<Record<string, readonly ColumnType[] | 'scalar' | 'any'>> = {
  sum: SUMMABLE,
  product: [DOUBLE],
  min: 'scalar',
  max: 'scalar',
  first_value: 'any',
  last_value: 'any',
  first_non_null_value: 'any',
  last_non_null_value: 'any',
  listagg: [STRING],
  bool_and: [BOOLEAN],
  bool_or: [BOOLEAN],
  collect: [nested('array', INT), nested('array', STRING)],
};

function valueColumn(random: Random, engine: Table['engine'], isPortable: boolean): Omit<Column, 'id' | 'name'> {
  if (engine === 'aggregation') {
    const aggregate = random.chance(0.3) ? 'sum' : random.pick(Object.keys(AGGREGATES));
    const types = AGGREGATES[aggregate];
    const draw = types === 'any' ? randomType : randomScalar;
    return { aggregate, type: typeof types === 'string' ? draw(random, isPortable) : random.pick(types) };
  }
  const type = randomType(random, isPortable);
  const literal = random.pick(type.exact);
  const hasDefault = !type.inner && type.family !== 'bytes' && random.chance(0.15);
  return { type, ...(hasDefault && { fallback: { literal, sql: stored(type, literal) } }) };
}

function randomColumns({ random, parts, isPortable }: Setting, engine: Table['engine']): Column[] {
  const columns: Column[] = [];
  let nextId = 0;
  const add = (prefix: string, chance: number, make: (random: Random) => Omit<Column, 'id' | 'name'>) => {
    const id = nextId++;
    const own = random.fork(`column ${id}`);
    if (chance < 1 && !(own.chance(chance) && parts.keeps(`column ${id}`))) return;
    const name = freeName(own, columns, `${prefix}${id}`);
    const isPlain = name === `${prefix}${id}` || !parts.keeps(`name ${id}`);
    columns.push({ id, name: isPlain ? `${prefix}${id}` : name, ...make(own) });
  };
  const isKeyed = engine !== 'append';
  const scalar = (own: Random) => randomScalar(own, isPortable);
  for (const chance of [1, 0.25]) add('k', chance, (own) => ({ type: scalar(own), isKey: isKeyed }));
  for (const chance of [0.35, 0.08])
    add('p', chance, (own) => ({ type: scalar(own), isPartition: true, isKey: isKeyed && own.chance(0.75) }));
  for (const chance of [0.95, 0.6, 0.3]) add('v', chance, (own) => valueColumn(own, engine, isPortable));
  if (!isKeyed || engine === 'first-row' || movesKeys({ columns, engine, options: {} })) return columns;
  const role = random.pick<Column['role']>(['sequence', engine === 'partial-update' ? 'group' : 'kind']);
  const isFree = role === 'sequence' && engine === 'deduplicate';
  add('v', 0.5, (own) => ({ role, type: role === 'kind' ? STRING : isFree ? scalar(own) : INT }));
  if (columns.at(-1)?.role === 'group') add('v', 1, (own) => ({ role: 'guarded', type: randomType(own, isPortable) }));
  return columns;
}

/** Options that change how rows are stored and when they are compacted, but never what the table reads as. */
export const STORAGE_OPTIONS: Readonly<Record<string, readonly string[]>> = {
  'file.format': ['orc', 'avro', 'parquet'],
  'file.compression': ['snappy', 'zstd'],
  'metadata.stats-mode': ['none', 'counts', 'full', 'truncate(1)'],
  'num-sorted-run.compaction-trigger': ['2', '3', '20'],
  'compaction.min.file-num': ['2'],
  'manifest.merge-min-count': ['2'],
  'target-file-size': ['1 kb', '10 b'],
  'write-only': ['true', 'false'],
};

function randomOptions({ random, parts }: Setting, table: Table): Record<string, string> {
  const options: Record<string, string> = {};
  const offer = (key: string, chance: number, values: readonly string[], more = {}) => {
    const own = random.fork(key);
    if (own.chance(chance) && parts.keeps(`option ${key}`)) Object.assign(options, { [key]: own.pick(values) }, more);
  };
  const { engine, columns } = table;
  const isKeyed = engine !== 'append';
  for (const [key, values] of Object.entries(STORAGE_OPTIONS)) offer(key, key === 'file.format' ? 0.4 : 0.1, values);
  if (isKeyed && !movesKeys(table)) offer('bucket', 0.65, ['1', '1', '2', '3']);
  if (!isKeyed) offer('bucket', 0.25, ['1', '3'], { 'bucket-key': columns[0].name });
  if (engine !== 'first-row') offer('deletion-vectors.enabled', 0.25, ['true']);
  if (options['deletion-vectors.enabled']) offer('deletion-vectors.bitmap64', 0.3, ['true']);
  if (columns.some(({ isPartition, type }) => isPartition && type.family === 'bytes'))
    options['partition.legacy-name'] = 'false';
  if (!isKeyed) return options;
  if (!options.bucket) offer('dynamic-bucket.target-row-num', 0.5, ['1', '2']);
  const others = options['deletion-vectors.enabled'] ? ['input'] : ['input', 'full-compaction'];
  offer('changelog-producer', 0.3, ['lookup', ...(engine === 'first-row' ? [] : others)]);
  offer('data-file.thin-mode', 0.1, ['true']);
  if (engine === 'deduplicate' && withRole(table, 'sequence')) offer('sequence.field.sort-order', 0.3, ['descending']);
  if (folds(table) && !withRole(table, 'group') && !withRole(table, 'kind'))
    offer(`${engine}.remove-record-on-delete`, 0.5, ['true']);
  return options;
}

export function randomTable(setting: Setting): Table {
  const engine = setting.random.weighted({
    append: 3,
    deduplicate: 6,
    'first-row': 1,
    'partial-update': 2,
    aggregation: 3,
  });
  const table = { engine, columns: randomColumns(setting, engine), options: {} };
  return { ...table, options: randomOptions(setting, table) };
}
