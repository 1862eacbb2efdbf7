import { type ColumnType, type Nesting, randomScalar } from './column-types.js';
import type { Random } from './random.js';

/** An array of `type`, a map from text to it, or a row with a member `a` of it. */
export function nested(nesting: Nesting, type: ColumnType): ColumnType {
  const common = { family: 'nested', inner: { nesting, type } } as const;
  const item = `item${type.name.length}`;
  const literals = (empty: string, one: (value: string) => string) => ({
    exact: [empty, ...type.exact.map(one)],
    edges: type.edges.map(one),
  });
  if (nesting === 'array') {
    const store = (value: string) => `list_transform(${value}, lambda ${item}: ${type.store(item)})`;
    const values = literals('[]', (value) => `[${value}, NULL, ${value}]`);
    return { ...common, ...values, name: `ARRAY<${type.name}>`, shown: `${type.shown}[]`, store };
  }
  if (nesting === 'map') {
    const store = (value: string) => `map(map_keys(${value}), ${nested('array', type).store(`map_values(${value})`)})`;
    const values = literals('MAP {}', (value) => `MAP {'x': ${value}, '': NULL}`);
    return { ...common, ...values, name: `MAP<STRING, ${type.name}>`, shown: `MAP(VARCHAR, ${type.shown})`, store };
  }
  const store = (value: string) =>
    `CASE WHEN ${value} IS NOT NULL THEN {'a': ${type.store(`(${value}).a`)}, 'b': (${value}).b} END`;
  const values = literals("{'a': NULL, 'b': NULL}", (value) => `{'a': ${value}, 'b': 1}`);
  return { ...common, ...values, name: `ROW<a ${type.name}, b INT>`, shown: `STRUCT(a ${type.shown}, b INT)`, store };
}

/** A scalar, or at times a nested type. */
export function randomType(random: Random, isPortable: boolean): ColumnType {
  if (!random.chance(0.2)) return randomScalar(random, isPortable);
  return nested(random.pick(['array', 'map', 'row']), randomType(random, isPortable));
}
