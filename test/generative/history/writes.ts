// Random INSERT, UPDATE, DELETE and MERGE statements.
import { stored } from './column-types.js';
import { givenRowsSql, identity, insertGivenSql, modelColumns } from './model.js';
import { type Change, type Draw, listSql } from './step.js';
import {
  type Column,
  folds,
  ignoresDeletes,
  keyOf,
  modelName,
  movesKeys,
  nameOf,
  type Table,
  withRole,
} from './table.js';
import { randomFilter, randomValue } from './values.js';

const isPlainValue = ({ isKey, role }: Column) => !isKey && (role === undefined || role === 'guarded');
const sameKey = (table: Table) => `${identity(keyOf(table), 't')} = ${identity(keyOf(table), 'given')}`;

/** Whether the merge engine may be unable to store exactly the row that a statement states. */
const mayNotStore = (table: Table) =>
  (table.engine !== 'append' && table.engine !== 'deduplicate') ||
  withRole(table, 'sequence') !== undefined ||
  ignoresDeletes(table);

/** Whether the rows that ignore-delete drops are checked and counted is left open. */
function unlessIgnored(table: Table, given: string, count?: string): Pick<Change, 'isOpen' | 'count'> {
  return ignoresDeletes(table) ? { isOpen: `${given}; SELECT false` } : { count };
}

interface RowChoice {
  readonly count?: number;
  /** Lists every column, and gives only values that it holds exactly. */
  readonly isExact?: boolean;
}

function randomRows(draw: Draw, { count, isExact }: RowChoice = {}) {
  const { random, table, setting, index } = draw;
  const isPartial = !isExact && random.chance(0.2);
  const mayOmit = (column: Column) => isPlainValue(column) && column.id > 0 && column.aggregate !== 'product';
  const listed = table.columns.filter((c) => !(isPartial && mayOmit(c) && random.fork(`omit ${c.id}`).chance(0.5)));
  const length = count ?? random.pick([1, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 6, 6, 8, 20]);
  const edgeChance = isExact ? 0 : random.pick([0, 0, 0.1, 0.4]);
  const rows = Array.from({ length }, (_, at) => at)
    .filter((at) => at === length - 1 || setting.parts.keeps(`row ${index}.${at}`))
    .map((at) =>
      listed.map((column) => {
        const own = random.fork(`${at} ${column.id}`);
        return !isExact && mayOmit(column) && own.chance(0.03) ? 'DEFAULT' : randomValue(draw, own, column, edgeChance);
      }),
    );
  const target = listed.length < table.columns.length ? ` (${listed.map(nameOf).join(', ')})` : '';
  return { listed, rows, target, given: givenRowsSql(table, listed, rows) };
}

export function insert(draw: Draw): Change {
  const { rows, target, given } = randomRows(draw);
  const list = { head: `INSERT INTO t${target}`, rows, tail: '' };
  const change = {
    kind: 'write',
    model: [given, insertGivenSql(draw.table)],
    ...unlessIgnored(draw.table, given, `SELECT ${rows.length}`),
  } as const;
  const isQuery = rows.length === 1 && !rows[0].includes('DEFAULT') && draw.random.chance(0.3);
  return isQuery
    ? { ...change, sql: `${list.head} SELECT ${rows[0].join(', ')}` }
    : { ...change, sql: listSql(list), list };
}

export function overwrite(draw: Draw): Change {
  const { table, random } = draw;
  const { rows, target, given } = randomRows(draw);
  const partitions = table.columns.filter(({ isPartition }) => isPartition);
  const isDynamic = partitions.length > 0 && !movesKeys(table) && !withRole(table, 'kind') && random.chance(0.6);
  const hint = isDynamic ? " /*+ OPTIONS('dynamic-partition-overwrite' = 'true') */" : '';
  const written = ` USING given WHERE ${identity(partitions, 't')} IS NOT DISTINCT FROM ${identity(partitions, 'given')}`;
  const model = [given, `DELETE FROM t${isDynamic ? written : ''}`, insertGivenSql(table)];
  return {
    kind: 'write',
    sql: listSql({ head: `INSERT OVERWRITE t${hint}${target}`, rows, tail: '' }),
    model,
    ...unlessIgnored(table, given),
  };
}

/** INSERT OR REPLACE, or ON CONFLICT with DO NOTHING or DO UPDATE. */
export function upsert(draw: Draw): Change | undefined {
  const { table, random } = draw;
  if (table.engine === 'append' || withRole(table, 'kind')) return undefined;
  const assigned = random.pickById(table.columns.filter(isPlainValue));
  const form = random.pick(assigned ? ['replace', 'nothing', 'update'] : ['replace', 'nothing']);
  const { rows, target, given } = randomRows(draw, form === 'update' ? { count: 1 } : {});
  const one = (order: string) =>
    `(FROM given QUALIFY row_number() OVER (PARTITION BY ${identity(keyOf(table), 'given')} ORDER BY arrival ${order}) = 1) given`;
  const addNew = (order: string) =>
    `INSERT INTO t BY NAME SELECT ${modelColumns(table)} FROM ${one(order)} ANTI JOIN t ON ${sameKey(table)}`;
  // A row that is not stored need not be checked.
  const common = { kind: 'write', isOpen: `${given}; SELECT false`, mayRefuse: mayNotStore(table) } as const;
  if (form === 'replace') {
    const sql = listSql({ head: `INSERT OR REPLACE INTO t${target}`, rows, tail: '' });
    return { ...common, sql, model: [`DELETE FROM t USING given WHERE ${sameKey(table)}`, addNew('DESC')] };
  }
  const head = `INSERT INTO t${target}`;
  if (form === 'nothing' || !assigned) {
    const list = { head, rows, tail: ' ON CONFLICT DO NOTHING' };
    const count = `SELECT count(*) FROM ${one('ASC')} ANTI JOIN t ON ${sameKey(table)}`;
    return { ...common, sql: listSql(list), list, count, model: [addNew('ASC')] };
  }
  const [name, own] = [nameOf(assigned), modelName(assigned)];
  const tail = ` ON CONFLICT (${keyOf(table).map(nameOf).join(', ')}) DO UPDATE SET ${name} = excluded.${name}`;
  const model = [`UPDATE t SET ${own} = given.${own} FROM given WHERE ${sameKey(table)}`, addNew('ASC')];
  return { ...common, sql: listSql({ head, rows, tail }), count: 'SELECT 1', model };
}

export function update(draw: Draw): Change | undefined {
  const { table, random } = draw;
  const isFreeSequence = (column: Column) => column.role === 'sequence' && !folds(table);
  const column = random.pickById(table.columns.filter((one) => isPlainValue(one) || isFreeSequence(one)));
  if (!column) return undefined;
  const [{ sql: where, probe }, value] = [randomFilter(draw), randomValue(draw, random, column, 0.3)];
  const count = `SELECT count(*) FROM t WHERE ${where(modelName)}`;
  return {
    kind: 'write',
    sql: `UPDATE t SET ${nameOf(column)} = ${value} WHERE ${where(nameOf)}`,
    model: [`UPDATE t SET ${modelName(column)} = ${stored(column.type, value)} WHERE ${where(modelName)}`],
    count,
    // A value that no row gets need not be checked.
    isOpen: `${probe}; SELECT CASE WHEN (${count}) = 0 THEN CAST(${stored(column.type, value)} AS VARCHAR) = 'never' END`,
    mayRefuse: mayNotStore(table),
  };
}

export function deleteRows(draw: Draw): Change {
  const { sql: where, probe } = randomFilter(draw);
  const count = `SELECT count(*) FROM t WHERE ${where(modelName)}`;
  const model = [`DELETE FROM t WHERE ${where(modelName)}`];
  const sql = `DELETE FROM t WHERE ${where(nameOf)}`;
  return { kind: 'write', sql, model, count, isOpen: probe, mayRefuse: mayNotStore(draw.table) };
}

export function merge(draw: Draw): Change | undefined {
  const { table, random } = draw;
  if (withRole(table, 'kind')) return undefined;
  const { rows, given } = randomRows(draw, { count: 1, isExact: true });
  const assigned = random.pickById(table.columns.filter(isPlainValue));
  const joined = table.engine === 'append' ? table.columns.slice(0, 1) : keyOf(table);
  const deletes = !assigned || random.chance(0.3);
  const statement = (name: (column: Column) => string, source: string) => {
    const on = joined.map((column) => `t.${name(column)} = s.${name(column)}`).join(' AND ');
    const matched = deletes ? 'DELETE' : `UPDATE SET ${name(assigned)} = s.${name(assigned)}`;
    const values = table.columns.map((column) => `s.${name(column)}`).join(', ');
    return `MERGE INTO t USING ${source} s ON ${on} WHEN MATCHED THEN ${matched} WHEN NOT MATCHED THEN INSERT VALUES (${values})`;
  };
  const source = table.columns.map((column, at) => `CAST(${rows[0][at]} AS ${column.type.shown}) AS ${nameOf(column)}`);
  const sql = statement(nameOf, `(SELECT ${source.join(', ')})`);
  return { kind: 'write', sql, model: [given, statement(modelName, 'given')], mayRefuse: mayNotStore(table) };
}

/** Inserts some of the table's own rows again. An aggregation table with row kinds retracts from them, twice. */
export function reinsert(draw: Draw): Change | undefined {
  const { table, random } = draw;
  // A query shows such a key without its last three digits, which makes it another key.
  if (keyOf(table).some(({ type }) => type.name === 'TIMESTAMP_LTZ(9)')) return undefined;
  const kind = withRole(table, 'kind');
  const retracts = kind && folds(table);
  if (folds(table) && !retracts) return undefined;
  const { sql: where, probe } = randomFilter(draw);
  const cells = table.columns.map((column) => {
    if (column === kind) return retracts ? "'-D'" : "'+U'";
    return retracts && column.aggregate ? randomValue(draw, random.fork(column.id), column, 0) : undefined;
  });
  const query = (name: (column: Column) => string) => {
    const values = table.columns.map((c, at) =>
      cells[at] ? `CAST(${cells[at]} AS ${c.type.shown}) AS ${name(c)}` : name(c),
    );
    return `SELECT ${values.join(', ')} FROM (SELECT * FROM t WHERE ${where(name)}) kept${retracts ? ', (VALUES (1), (2)) twice(n)' : ''}`;
  };
  return {
    kind: 'write',
    sql: `INSERT INTO t ${query(nameOf)}`,
    isOpen: `${probe}; CREATE OR REPLACE TABLE given AS SELECT *, 1 AS arrival FROM (${query(modelName)}); SELECT count(*) > 50 FROM given`,
    model: [insertGivenSql(table)],
    count: ignoresDeletes(table) ? undefined : 'SELECT count(*) FROM given',
  };
}
