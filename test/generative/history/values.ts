// The literals that histories write, and the filters that they read with.
import { type ColumnType, isMoment, isNumber, quoted } from './column-types.js';
import type { Random } from './random.js';
import type { Draw, Filter } from './step.js';
import { type Column, folds, modelName } from './table.js';

/** A column draws from a few of its type's values, so that keys repeat and filters match. */
function usualValues({ setting }: Draw, { id, type }: Column, from: readonly string[], count: number): string[] {
  const random = setting.random.fork(`values ${id} ${type.name}`);
  return Array.from({ length: count }, () => random.pick(from));
}

/** The literals of a column whose values the model restricts, or undefined. */
function restrictedValues({ table, index }: Draw, { role, aggregate, type }: Column): readonly string[] | undefined {
  if (role === 'kind') return (folds(table) ? ['+I', '+U'] : ['+I', '+I', '+U', '-U', '-D']).map(quoted);
  if (role === 'group') return ['1', '2', '3', '4'];
  // Paimon's format makes compaction matter for folded rows that arrive out of sequence order.
  if (role === 'sequence' && folds(table)) return [String(index)];
  // These add and multiply exactly, in any order.
  if (aggregate === 'sum') return ['1', '2', '-3', '10', 'NULL', ...(type.family === 'integer' ? [] : ['0.5', '0.25'])];
  if (aggregate === 'product') return ['2', '4', '0.5', '-1'];
  if (aggregate === 'listagg') return ["'a'", "'b,c'", "'é'", 'NULL'];
  return undefined;
}

/** A literal for the column. With `edgeChance` it is one that the column may round, cut or refuse. */
export function randomValue(draw: Draw, random: Random, column: Column, edgeChance: number): string {
  const restricted = restrictedValues(draw, column);
  if (restricted) return random.pick(restricted);
  const { type, isKey, isPartition, aggregate } = column;
  // SQL's min and max may give either of 0.0 and -0.0.
  const edges = aggregate ? type.edges.filter((edge) => edge !== "'-0.0'") : type.edges;
  if (random.chance(edgeChance) && !draw.setting.isPortable) return random.pick(usualValues(draw, column, edges, 2));
  if (random.chance(isKey ? edgeChance / 20 : 0.15)) return 'NULL';
  return random.pick(usualValues(draw, column, type.exact, isPartition ? 2 : 5));
}

const NUMBER_BOUNDS = [
  '0.1',
  '0.1::DOUBLE',
  '0.1::REAL',
  '0.5',
  '-0.5',
  '1.00000000001',
  '6.999',
  '127.5',
  '128',
  '-129',
  '1e10',
  '1e300',
  '2147483648',
  '16777217',
  '9007199254740993',
  '4611686018427387905::DOUBLE',
  '9223372036854775808',
  "'NaN'::DOUBLE",
  "'Infinity'::REAL",
  "'-0.0'::DOUBLE",
  '1::UBIGINT',
  '0.030000000000000001',
];
const MOMENT_BOUNDS = [
  "'infinity'",
  "'-infinity'",
  "'infinity'::DATE",
  "'infinity'::TIMESTAMPTZ",
  "DATE '2024-01-31'",
  "DATE '12000-01-01'",
  "TIMESTAMP '2024-01-31 00:00:00.000001'",
  "TIMESTAMP '2024-01-31 10:00:00.9875'",
  "TIMESTAMP '1969-12-31 23:59:58.5'",
  "TIMESTAMP '2024-11-03 01:30:00'",
  "TIMESTAMP_NS '2024-01-31 10:00:00.987654322'",
  "TIMESTAMP_S '2024-01-31 10:00:01'",
  "TIMESTAMPTZ '2024-01-31 00:00:00+00'",
  "'2024-01-01 00:00:00.123456'",
];

function otherBounds(type: ColumnType): readonly string[] {
  if (isNumber(type)) return NUMBER_BOUNDS;
  if (isMoment(type)) return MOMENT_BOUNDS;
  if (type.family === 'text')
    return ["'sixteen letters,'", "'sixteen letters, z'", "('A' COLLATE NOCASE)", "'\uFFFF'", "'abc'"];
  return type.family === 'time' ? ["'23:59:59.9875'", "'10:00:00.000001'", "'24:00:00'"] : type.edges;
}

/** Casts that no value of the type fails, and that an optimizer may try to move to the other side. */
function safeCasts({ family, shown }: ColumnType): readonly string[] {
  if (family === 'integer') return ['DOUBLE', 'REAL', 'HUGEINT', 'VARCHAR'];
  if (family === 'decimal' || family === 'float') return ['DOUBLE'];
  return family === 'timestamp' || family === 'date' ? ['DATE', 'TIMESTAMP'] : [shown];
}

function comparison(draw: Draw, random: Random, column: Column): Filter {
  const { type } = column;
  const { isPortable } = draw.setting;
  const bound = () => {
    if (!isPortable && random.chance(0.4)) return random.pick(otherBounds(type));
    const value = randomValue(draw, random, column, 0.1);
    return isPortable || random.chance(0.3) ? `CAST(${value} AS ${type.shown})` : value;
  };
  const not = random.chance(0.25) ? 'NOT ' : '';
  const list = (length: number) => Array.from({ length }, bound).join(', ');
  const tests = {
    equal: () => `= ${bound()}`,
    compare: () =>
      `${random.pick(['<', '<=', '>', '>=', '<>', 'IS DISTINCT FROM', 'IS NOT DISTINCT FROM'])} ${bound()}`,
    between: () => `${not}BETWEEN ${bound()} AND ${bound()}`,
    in: () => `${not}IN (${list(random.pick([2, 3, 7]))})`,
    null: () => `IS ${not}NULL`,
    like: () => `${not}LIKE ${quoted(random.pick(['a%', 'sixteen letters, t%', '%', '_', '😀%', '1%']))}`,
  };
  const like = type.family === 'text' ? 2 : 0;
  const form = type.inner ? 'null' : random.weighted({ equal: 4, compare: 7, between: 1, in: 2, null: 1, like });
  const test = tests[form]();
  // DuckDB's own optimizer fails on a cast column beside an infinite bound.
  const cast = !isPortable && !test.includes('infinity') && random.chance(0.1) && random.pick(safeCasts(type));
  const sql: Filter['sql'] = (name) => `${cast ? `CAST(${name(column)} AS ${cast})` : name(column)} ${test}`;
  const values = type.inner ? 'NULL' : type.exact.join(', ');
  return {
    sql,
    probe: `SELECT count(${sql(modelName)}) < 0 FROM unnest([${values}]::${type.shown}[]) v(${modelName(column)})`,
  };
}

/** One or two comparisons, most often of keys and partitions, which prune the most. */
export function randomFilter(draw: Draw): Filter {
  const { table, random, setting, index } = draw;
  const [first, second] = [0, 1].map((side) => {
    const own = random.fork(`filter ${side}`);
    const keys = table.columns.filter(({ isKey, isPartition }) => isKey || isPartition);
    return comparison(draw, own, own.pickById(own.chance(0.5) ? keys : table.columns) ?? table.columns[0]);
  });
  const own = random.fork('filter');
  if (!own.chance(0.3) || !setting.parts.keeps(`second filter ${index}`)) return first;
  const [not, operator] = [own.chance(0.2) ? 'NOT ' : '', own.pick(['AND', 'OR'])];
  return {
    sql: (name) => `${not}(${first.sql(name)} ${operator} ${second.sql(name)})`,
    probe: `${first.probe}; ${second.probe}`,
  };
}
