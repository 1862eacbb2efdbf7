// Which steps a history has, and how often.
import {
  addColumn,
  changeType,
  dropColumn,
  mergeOption,
  renameColumn,
  setMergeOption,
  setStorageOption,
} from './alters.js';
import { hasPlainText } from './column-types.js';
import type { Draw, Read, Step } from './step.js';
import type { Table } from './table.js';
import { randomFilter } from './values.js';
import { deleteRows, insert, merge, overwrite, reinsert, update, upsert } from './writes.js';

export const readAll = ({ columns }: Table): Read => ({ kind: 'read', columns });

function filter(draw: Draw): Read {
  const { table, random } = draw;
  const some = table.columns.filter(({ id }) => random.fork(id).chance(0.5));
  return { kind: 'read', columns: random.chance(0.3) ? some : table.columns, where: randomFilter(draw) };
}

function readFirst({ table, random }: Draw): Read | undefined {
  const columns = table.columns.filter(({ type }) => hasPlainText(type));
  const leading = random.pickById(table.columns.filter(({ type }) => !type.inner));
  if (!leading || columns.length === 0) return undefined;
  const by = [...new Set([leading, ...columns])];
  return { kind: 'read', columns, first: { by, isDescending: random.chance(0.5), count: 1 + random.below(3) } };
}

function summarize(draw: Draw): Read {
  // SQL's min and max may give either of 0.0 and -0.0.
  const ordered = draw.table.columns.filter(({ type }) => !type.inner && type.family !== 'float');
  const columns = ordered.filter(({ id }) => draw.random.fork(id).chance(0.3));
  return { kind: 'read', columns, isSummary: true, ...(draw.random.chance(0.5) && { where: randomFilter(draw) }) };
}

function readWithOption(draw: Draw): Read | undefined {
  const option = mergeOption(draw)?.option;
  return option && { ...readAll(draw.table), override: { ...option, by: draw.random.pick(['hint', 'setting']) } };
}

/** The tag that the history may read or roll back to, with the table as it was. The model keeps a copy of that name. */
export interface Tag {
  readonly name: string;
  readonly table: Table;
}

function createTag({ index }: Draw): Step {
  const sql = `CALL sys.create_tag('default.t', 'tag${index}')`;
  return { kind: 'procedure', sql, model: [`CREATE OR REPLACE TABLE tag${index} AS FROM t`] };
}

function rollBack(_: Draw, tag?: Tag): Step | undefined {
  if (!tag) return undefined;
  const sql = `CALL sys.rollback('default.t', '${tag.name}')`;
  return { kind: 'procedure', sql, model: [`CREATE OR REPLACE TABLE t AS FROM ${tag.name}`] };
}

const STEPS = {
  insert: [30, insert],
  overwrite: [2, overwrite],
  upsert: [8, upsert],
  update: [6, update],
  delete: [6, deleteRows],
  merge: [3, merge],
  reinsert: [3, reinsert],
  'add column': [2, addColumn],
  'drop column': [1, dropColumn],
  'rename column': [1, renameColumn],
  'change type': [5, changeType],
  'set storage option': [2, setStorageOption],
  'set merge option': [4, setMergeOption],
  'create tag': [2, createTag],
  'roll back': [2, rollBack],
  'read tag': [3, (_, tag) => tag && { ...readAll(tag.table), tag: tag.name }],
  'read with option': [2, readWithOption],
  filter: [52, filter],
  'read first rows': [8, readFirst],
  summarize: [8, summarize],
} satisfies Record<string, [number, (draw: Draw, tag?: Tag) => Step | undefined]>;

export type StepName = keyof typeof STEPS;
export const STEP_NAMES = Object.keys(STEPS) as StepName[];
const WEIGHTS = Object.fromEntries(STEP_NAMES.map((name) => [name, STEPS[name][0]])) as Record<StepName, number>;

/** A history starts with inserts. The step is undefined if the kind drawn does not suit the table. */
export function randomStep(draw: Draw, tag: Tag | undefined): { name: StepName; step: Step | undefined } {
  const drawn = draw.index < 2 ? 'insert' : draw.random.fork('kind').weighted(WEIGHTS);
  const lacksTag = (drawn === 'read tag' && !tag) || (drawn === 'roll back' && tag?.table !== draw.table);
  const name = lacksTag ? 'create tag' : drawn;
  return { name, step: STEPS[name][1](draw, tag) };
}
