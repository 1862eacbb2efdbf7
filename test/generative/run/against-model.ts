// The first run of a history: each step is drawn, given to the model and to a session, and the two are compared.
import type { DuckDBConnection } from '@duckdb/node-api';
import { createModelSql } from '../history/model.js';
import { randomTable } from '../history/random-table.js';
import type { Change, Read } from '../history/step.js';
import { randomStep, readAll, type StepName, type Tag } from '../history/steps.js';
import { createTableSql, type Setting, type Table } from '../history/table.js';
import { readSql } from './read-sql.js';
import type { Rows, Script } from './script.js';

const STEP_COUNT = 36;

/** A step with its outcome, which every other way of running the history must repeat. */
export type Event =
  | { readonly read: Read; readonly rows: Rows }
  | { readonly change: Change; readonly isRefused: boolean; readonly rowCount?: number };

export type OnOutcome = (name: StepName | 'create table', outcome: 'accepted' | 'refused' | 'left out') => void;

/** The rows of the last statement, or the error of the first that fails. Only an error about a value is an outcome. */
async function ask(model: DuckDBConnection, sql: string): Promise<Rows | Error> {
  try {
    const statements = await model.extractStatements(sql);
    let rows: Rows = [];
    for (let at = 0; at < statements.count; at++) {
      const prepared = await statements.prepare(at);
      rows = (await prepared.runAndReadAll().finally(() => prepared.destroySync())).getRows();
    }
    return rows;
  } catch (error) {
    const isAboutValue = /(Conversion|Invalid Input|Out of Range) Error|Cannot (compare|mix)|Could not convert/.test(
      String(error),
    );
    if (isAboutValue) return error as Error;
    throw new Error(`The model cannot run ${sql}`, { cause: error });
  }
}

/** Applies the change to both, or to neither. Undefined if its outcome is open. */
async function applyChange(model: DuckDBConnection, script: Script, change: Change) {
  const open = change.isOpen ? await ask(model, change.isOpen) : [];
  if (open instanceof Error || open[0]?.[0] === true) return undefined;
  const counted = change.count ? await ask(model, change.count) : undefined;
  const rowCount = counted && !(counted instanceof Error) ? Number(counted[0][0]) : undefined;
  let isRefused = true;
  await model.run('BEGIN');
  try {
    const modelled = change.model.length > 0 ? await ask(model, change.model.join('; ')) : [];
    const mayRefuse = change.mayRefuse || modelled instanceof Error;
    const answer = await (mayRefuse ? script.attempt('session', change.sql) : script.run('session', change.sql));
    if (answer instanceof Error) return { change, isRefused };
    if (modelled instanceof Error) throw script.fault('not refused', modelled.message.split('\n')[0]);
    script.checkCount(answer.rowCount, rowCount);
    isRefused = false;
    return { change, isRefused, rowCount };
  } finally {
    await model.run(isRefused ? 'ROLLBACK' : 'COMMIT');
  }
}

/** Runs the history, and gives what happened, from its CREATE TABLE on. Throws a Fault at the first difference. */
export async function runAgainstModel(
  setting: Setting,
  model: DuckDBConnection,
  script: Script,
  onOutcome: OnOutcome,
): Promise<Event[]> {
  let table = randomTable(setting);
  let tag: Tag | undefined;
  /** A tag has the columns of its snapshot, and an ALTER makes no snapshot. */
  let lastInserted: Table | undefined;
  const events: Event[] = [];

  async function change(step: Change) {
    const event = await applyChange(model, script, step);
    if (!event) return 'left out';
    events.push(event);
    await script.revealWrites();
    return event.isRefused ? 'refused' : 'accepted';
  }
  async function read(step: Read) {
    const rows = await ask(model, `${step.where?.probe ?? ''}; ${readSql(step, 'model')}`);
    if (rows instanceof Error) return 'left out';
    if (!(await script.checkRead('session', step, rows))) return 'refused';
    if (!step.override) events.push({ read: step, rows });
    return 'accepted';
  }

  const created = await change({
    kind: 'alter',
    sql: createTableSql(table),
    model: [createModelSql(table)],
    mayRefuse: true,
  });
  onOutcome('create table', created);
  if (created !== 'accepted') return [];
  for (let index = 0; index < STEP_COUNT; index++) {
    if (!setting.parts.keeps(`step ${index}`)) continue;
    const { name, step } = randomStep({ setting, table, index, random: setting.random.fork(`step ${index}`) }, tag);
    const isLeftOut = !step || (name === 'create tag' && lastInserted !== table);
    const outcome = isLeftOut ? 'left out' : await (step.kind === 'read' ? read(step) : change(step));
    onOutcome(name, outcome);
    if (!step || step.kind === 'read' || outcome === 'left out') continue;
    if (outcome === 'accepted') table = step.table ?? table;
    if (outcome === 'accepted' && name === 'insert' && step.count) lastInserted = table;
    if (outcome === 'accepted' && name === 'create tag') tag = { name: `tag${index}`, table };
    if (setting.parts.keeps(`check ${index}`)) await read(readAll(table));
  }
  await read(readAll(table));
  return events;
}
