// Many kinds of table, each taken through the work that people do with it. A group is one table.
import { type Entrant, inTurns, type Steps, withEntrants } from '../contenders/entrants.js';
import { ShapedOrders } from '../data/shapes.js';
import { everydayName, type Group, groups, type Step, stepsOf } from '../measure/everyday-workloads.js';
import { Run } from '../measure/run.js';
import { FloorDriver } from './everyday/floor-driver.js';
import { JavaDriver, RustDriver } from './everyday/peer-drivers.js';
import { SqlDriver } from './everyday/sql-driver.js';
import { tableSteps } from './everyday/steps.js';
import { tableKinds } from './everyday/table-kinds.js';

const drivers = { lochan: SqlDriver, java: JavaDriver, rust: RustDriver, floor: FloorDriver };
type Name = keyof typeof drivers;

/** The groups and steps that each contender cannot do. */
const beyond: Record<Name, { groups: Group[]; steps: Step[] }> = {
  lochan: { groups: [], steps: [] },
  floor: { groups: [], steps: [] },
  java: { groups: ['import'], steps: ['update', 'merge', 'delete'] },
  // It does not compact, so it makes no deletion vectors and no lookup changelog. Its ORC writer refuses zstd.
  rust: { groups: ['vectors', 'lookup', 'orc'], steps: ['update', 'merge', 'delete', 'compact', 'csv', 'jsonl'] },
};

const WARM_UP_ROWS = 100_000;

async function* round(run: Run, entrant: Entrant, group: Group, name: string, rows: number): Steps {
  const who = entrant.contender.name as Name;
  if (beyond[who].groups.includes(group)) return;
  const able = stepsOf(group).filter((step) => !beyond[who].steps.includes(step));
  const isWanted = (step: Step) => run.wants(everydayName(group, step));
  // Each import makes a table of its own. Other steps share one, and run as far as the last that was asked for.
  const lives =
    group === 'import'
      ? able.filter(isWanted).map((step) => [step])
      : [able.slice(0, able.findLastIndex(isWanted) + 1)];
  const kind = tableKinds[group];
  for (const [at, steps] of lives.entries()) {
    if (steps.length === 0) continue;
    const table = { ...kind, name: `${name}_${at}`, input: new ShapedOrders(rows, kind.width) };
    // The command is another process, whose memory is not watched.
    const timed = group === 'import' ? { name: who } : entrant.contender;
    yield* tableSteps({ run, group, timed, table, driver: new drivers[who](entrant, table) }, steps);
  }
}

export async function everydaySuite(run: Run): Promise<void> {
  const rowsOf = (group: Group) => run.scaled(tableKinds[group].rows, 1000);
  const namesOf = (group: Group) => stepsOf(group).map((step) => everydayName(group, step));
  await withEntrants(run.among<Name>('lochan', 'java', 'rust', 'floor'), async (entrants) => {
    // One small table that is not kept, for the compilers of the JVM and of Node.
    const warmUp = new Run({ ...run.choices, workloads: namesOf('text') }, { ...run.results, workloads: {} });
    const fewRows = Math.min(rowsOf('text'), WARM_UP_ROWS);
    await inTurns(entrants.map((entrant) => round(warmUp, entrant, 'text', 'warm_up', fewRows)));
    for (const group of groups.filter((group) => run.wants(...namesOf(group)))) {
      await run.part(`everyday-${group}`, async () => {
        for (let count = 1; count <= run.choices.rounds; count++) {
          console.error(`everyday-${group}: round ${count}`);
          await inTurns(entrants.map((entrant) => round(run, entrant, group, `t_${group}_${count}`, rowsOf(group))));
        }
      });
    }
  });
}
