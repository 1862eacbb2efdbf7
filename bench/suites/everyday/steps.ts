import type { Steps } from '../../contenders/entrants.js';
import type { Orders } from '../../data/orders.js';
import type { Answer } from '../../measure/answers.js';
import { everydayName, type Group, type Step, stepsOf } from '../../measure/everyday-workloads.js';
import type { Run, Timed } from '../../measure/run.js';
import type { SqlDriver } from './sql-driver.js';
import type { EverydayTable } from './table-kinds.js';

const SMALL_COMMITS = 200;

/** One contender's turn at one table of a group. */
export interface Turn {
  readonly run: Run;
  readonly group: Group;
  readonly timed: Timed;
  readonly table: EverydayTable;
  readonly driver: SqlDriver;
}

/** Takes a table through the given steps. Those that were not asked for still run, as later ones build on them. */
export async function* tableSteps({ run, group, timed, table, driver }: Turn, steps = stepsOf(group)): Steps {
  const { input } = table;
  const time = <T>(step: Step, work: () => Promise<T>) => run.time(everydayName(group, step), timed, work);
  const check = (question: string, answer: Answer) =>
    run.answers.check(`everyday ${group}: ${question}`, timed.name, answer);
  const someKey = (turn: number) => (turn * 104_729 + 7) % input.count;

  async function* ask(step: Step, times: number, query: (turn: number) => Promise<Answer>): Steps {
    for (let turn = 0; turn < times; turn++) yield check(`${step} ${turn}`, await time(step, () => query(turn)));
  }
  async function* write(step: Step, rows: Orders): Steps {
    yield await driver.prepare(rows);
    yield await time(step, () => driver.write(rows));
  }
  async function* change(step: Step, times: number, work: (turn: number) => Promise<void>): Steps {
    for (let turn = 0; turn < times; turn++) yield await time(step, () => work(turn));
    yield await driver.afterChanges();
    yield check(`after ${step}`, await driver.checksum());
  }
  async function* importFile(step: Step, format: 'csv' | 'json' | 'parquet'): Steps {
    const file = await input.exported(format);
    yield await time(step, () => driver.import(file));
    yield check('sum', await driver.checksum());
  }

  const actions: Record<Step, (step: Step) => Steps> = {
    load: (step) => write(step, input.all()),
    async *upsert(step) {
      yield* write(step, input.upsert());
      yield await driver.afterUpsert(() => input.merged(group === 'aggregation'));
    },
    count: (step) => ask(step, 9, () => driver.count()),
    key: (step) => ask(step, 15, (turn) => driver.get(someKey(turn))),
    sum: (step) => ask(step, 3, (turn) => driver.sum(turn)),
    day: (step) => ask(step, 5, (turn) => driver.sum(turn, `2024-06-1${turn}`)),
    'sum-first': (step) => ask(step, 1, () => driver.sum(100)),
    'sum-second': (step) => ask(step, 1, () => driver.sum(101)),
    'sum-later': (step) => ask(step, 3, (turn) => driver.sum(200 + turn)),
    limit: (step) => ask(step, 1, () => driver.anyTen()),
    latest: (step) => ask(step, 3, () => driver.latestTen()),
    insert: (step) => change(step, 15, (turn) => driver.insert(input.count + turn)),
    'sum-written': (step) => change(step, 5, (turn) => driver.insertAndSum(someKey(turn))),
    update: (step) => change(step, 9, (turn) => driver.update(someKey(20 + turn))),
    merge: (step) => change(step, 1, () => driver.merge(input.upsert())),
    delete: (step) => change(step, 1, () => driver.delete('customer < 10000')),
    async *compact(step) {
      yield await time(step, () => driver.compact());
      yield check('compacted', await driver.checksum());
    },
    csv: (step) => importFile(step, 'csv'),
    jsonl: (step) => importFile(step, 'json'),
    parquet: (step) => importFile(step, 'parquet'),
  };

  if (group !== 'import') yield await driver.create();
  const parts = group === 'files' ? Math.min(SMALL_COMMITS, run.scaled(SMALL_COMMITS, 5)) : 0;
  for (let part = 0; part < parts; part++) {
    const rows = await input.part(part, parts);
    await driver.prepare(rows);
    yield await driver.write(rows);
  }
  for (const step of steps) yield* actions[step](step);
}
