// Random changes of columns and options. Each may be refused, but none may change what the table reads as.
import { type ColumnType, isNumber, SCALARS, SUMMABLE, stored } from './column-types.js';
import { nested, randomType } from './nested-types.js';
import { STORAGE_OPTIONS } from './random-table.js';
import type { Change, Draw, Option } from './step.js';
import {
  type Column,
  folds,
  freeName,
  modelName,
  movesKeys,
  nameOf,
  optionList,
  type Table,
  withRole,
} from './table.js';

const replaced = (table: Table, column: Column, change: Partial<Column>): Table => ({
  ...table,
  columns: table.columns.map((one) => (one === column ? { ...one, ...change } : one)),
});

const alter = (action: string, table: Table, model: string[] = [], mayRefuse = true): Change => ({
  kind: 'alter',
  sql: `ALTER TABLE t ${action}`,
  model,
  table,
  mayRefuse,
});

/** The first column may be the bucket key. */
const isFree = ({ id, isKey, isPartition, role }: Column) => id > 0 && !isKey && !isPartition && !role;

export function addColumn({ table, random, setting, index }: Draw): Change | undefined {
  if (folds(table) && withRole(table, 'kind')) return undefined;
  // The name may be that of a dropped column, whose values must not come back.
  const plain = ['v4', 'v5', `v${100 + index}`].find((name) => table.columns.every((one) => one.name !== name)) ?? '';
  const column = {
    id: 100 + index,
    name: freeName(random, table.columns, plain),
    type: randomType(random, setting.isPortable),
  };
  const model = [`ALTER TABLE t ADD COLUMN ${modelName(column)} ${column.type.shown}`];
  const columns = [...table.columns, column];
  // Avro cannot hold timestamps that are finer than microseconds.
  const mayRefuse = column.name !== plain || /TIMESTAMP\w*\([7-9]\)/.test(column.type.name);
  return alter(`ADD COLUMN ${nameOf(column)} ${column.type.name}`, { ...table, columns }, model, mayRefuse);
}

export function dropColumn({ table, random }: Draw): Change | undefined {
  const column = random.pickById(table.columns.filter(isFree));
  if (!column) return undefined;
  const columns = table.columns.filter((one) => one !== column);
  return alter(`DROP COLUMN ${nameOf(column)}`, { ...table, columns }, [`ALTER TABLE t DROP ${modelName(column)}`]);
}

export function renameColumn({ table, random, index }: Draw): Change | undefined {
  const column = random.pickById(random.chance(0.7) ? table.columns.filter(isFree) : table.columns);
  const name = freeName(random, table.columns, `v${200 + index}`);
  return column && alter(`RENAME COLUMN ${nameOf(column)} TO ${nameOf({ name })}`, replaced(table, column, { name }));
}

/** Leaves out the changes for which Paimon's text of a value is not DuckDB's. */
function isComparableChange(from: ColumnType, to: ColumnType): boolean {
  const families = [from.family, to.family].sort().join(' ');
  return (
    from.name !== to.name &&
    !to.name.startsWith('CHAR') &&
    (from.family === to.family ||
      (isNumber(from) && isNumber(to)) ||
      ['date timestamp', 'integer text', 'date text'].includes(families))
  );
}

function otherType(draw: Draw, type: ColumnType, candidates: readonly ColumnType[]): ColumnType | undefined {
  if (!type.inner) return draw.random.pick(candidates.filter((to) => isComparableChange(type, to)));
  const inner = otherType(draw, type.inner.type, candidates);
  return inner && nested(type.inner.nesting, inner);
}

/** It must be refused unless every value, and the default, comes back the same from the new type. */
export function changeType(draw: Draw): Change | undefined {
  const { table, random } = draw;
  const keepsValues = ({ role, aggregate }: Column) =>
    (!role || (role === 'sequence' && !folds(table))) && aggregate !== 'product';
  const column = random.pickById(table.columns.filter(random.chance(0.8) ? isFree : () => true).filter(keepsValues));
  const type = column && otherType(draw, column.type, column.aggregate === 'sum' ? SUMMABLE : SCALARS);
  if (!column || !type) return undefined;
  const name = modelName(column);
  const values = `(SELECT ${name} FROM t UNION ALL SELECT ${column.fallback?.sql ?? 'NULL'})`;
  // DuckDB's own cast of the FLOAT 7 to a wide DECIMAL is 7.0000001024, so that value goes back by its text.
  const isFloatToDecimal = type.family === 'float' && column.type.family === 'decimal';
  const changed = isFloatToDecimal ? `CAST(${stored(type, name)} AS VARCHAR)` : stored(type, name);
  const isChanged = `CAST(${changed} AS ${column.type.shown}) IS DISTINCT FROM ${name}`;
  const model = [
    `SELECT error('a value would change') FROM ${values} WHERE ${isChanged}`,
    `CREATE OR REPLACE TABLE t AS SELECT * REPLACE (${stored(type, name)} AS ${name}) FROM t`,
  ];
  const fallback = column.fallback && { ...column.fallback, sql: stored(type, column.fallback.sql) };
  const action =
    type.inner?.nesting === 'row'
      ? `${nameOf(column)}.a TYPE ${type.inner.type.name}`
      : `${nameOf(column)} TYPE ${type.name}`;
  return alter(`ALTER COLUMN ${action}`, replaced(table, column, { type, fallback }), model);
}

export function setStorageOption({ table, random }: Draw): Change {
  const key = random.pick(Object.keys(STORAGE_OPTIONS));
  return alter(`SET (${optionList({ [key]: random.pick(STORAGE_OPTIONS[key]) })})`, table);
}

/** An option that says how rows merge, and the table that has it. Undefined if the one drawn does not suit the table. */
export function mergeOption({ table, random }: Draw): { option: Option; table: Table } | undefined {
  const set = (key: string, value: string, changed = table) => ({
    option: { key, value },
    table: { ...changed, options: { ...changed.options, [key]: value } },
  });
  const toggle = (key: string, on: string, off: string) => set(key, table.options[key] === on ? off : on);
  const [sequence, isDeduplicate] = [withRole(table, 'sequence'), table.engine === 'deduplicate'];
  const free = table.columns.filter((column) => isFree(column) && !column.type.inner);
  const choices = [() => toggle('deletion-vectors.enabled', 'true', 'false')];
  if (table.engine !== 'append') {
    choices.push(() => set('changelog-producer', random.pick(['none', 'input', 'lookup', 'full-compaction'])));
    // With ignore-delete, a write that moves a key to another partition is refused.
    if (!movesKeys(table)) choices.push(() => toggle('ignore-delete', 'true', 'false'));
  }
  if (isDeduplicate && sequence) choices.push(() => toggle('sequence.field.sort-order', 'descending', 'ascending'));
  const ordering = isDeduplicate && !withRole(table, 'kind') && random.pickById(free);
  if (ordering) {
    const unordered = sequence ? replaced(table, sequence, { role: undefined }) : table;
    choices.push(() => set('sequence.field', ordering.name, replaced(unordered, ordering, { role: 'sequence' })));
  }
  const folded = !withRole(table, 'kind') && random.pickById(free.filter(({ aggregate }) => aggregate));
  if (folded) {
    const aggregate = random.pick(['max', 'min', 'last_value', 'first_non_null_value']);
    choices.push(() =>
      set(`fields.${folded.name}.aggregate-function`, aggregate, replaced(table, folded, { aggregate })),
    );
  }
  return random.pick(choices)();
}

export function setMergeOption(draw: Draw): Change | undefined {
  const change = mergeOption(draw);
  return change && alter(`SET (${optionList({ [change.option.key]: change.option.value })})`, change.table);
}
