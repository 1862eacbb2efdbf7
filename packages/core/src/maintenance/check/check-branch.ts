import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { isSameSnapshot, type Snapshot } from '../../metadata/snapshot/snapshot.js';
import { liveFiles } from '../../scan/live-files.js';
import type { Table } from '../../table/table.js';
import { layoutProblems } from './check-layout.js';
import { ReferenceCheck } from './check-references.js';
import { type RowInspector, rowProblems } from './check-rows.js';
import { type Fault, problemsOf } from './finding.js';

const RESTORE = 'Restore the file from a backup';

function faultsOf(severity: Fault['severity'], problems: readonly string[], remedy: string): Fault[] {
  return problems.map((problem) => ({ severity, problem, remedy }));
}

/** The snapshots that can be read, and the faults of those that cannot. */
async function readSnapshots({ snapshots }: Table): Promise<{ history: Snapshot[]; faults: Fault[] }> {
  const ids = await snapshots.ids();
  const [first = 1, last = 0] = [ids[0], ids.at(-1)];
  const found: Snapshot[] = [];
  const faults = await mapConcurrently(ids, async (id, i) => {
    const previous = ids[i - 1] ?? first - 1;
    const problems = await problemsOf(async () => {
      const snapshot = await snapshots.find(id);
      if (snapshot) found.push(snapshot);
      return [];
    });
    const hasGap = id > previous + 1 && !(await snapshots.exists(previous + 1)) && (await snapshots.exists(previous));
    const remedy =
      id === last
        ? `${RESTORE}, or delete it and LATEST beside it to give up that commit.`
        : `${RESTORE}, or delete it and the snapshot files before it.`;
    return [
      ...faultsOf(
        'warning',
        hasGap ? [`${snapshots.path(previous + 1)} does not exist.`] : [],
        `${RESTORE}, or delete the snapshot files before it.`,
      ),
      ...faultsOf(id === last ? 'error' : 'warning', problems, remedy),
    ];
  });
  return { history: found.sort((a, b) => a.id - b.id), faults: faults.flat() };
}

async function lastIntact(references: ReferenceCheck, history: readonly Snapshot[]): Promise<Snapshot | undefined> {
  for (const snapshot of history.toReversed()) if ((await references.ofState(snapshot)).length === 0) return snapshot;
  return undefined;
}

async function hidesRows(table: Table, snapshot: Snapshot): Promise<boolean> {
  return table.shape.hidesLevel0 && (await liveFiles({ table, snapshot })).some(({ file }) => file.level === 0);
}

async function checkLatest(
  table: Table,
  references: ReferenceCheck,
  history: readonly Snapshot[],
  inspect: RowInspector | undefined,
): Promise<Fault[]> {
  const snapshot = history.at(-1);
  if (!snapshot) return [];
  const broken = await references.ofState(snapshot);
  if (broken.length > 0) {
    const intact = await lastIntact(references, history);
    const remedy = intact
      ? `, or roll back to snapshot ${intact.id}, the last whole one.`
      : '. No snapshot is whole without it.';
    return faultsOf('error', broken, RESTORE + remedy);
  }
  const misarranged = await problemsOf(() => layoutProblems(table, snapshot));
  const misfilled = inspect ? await problemsOf(() => rowProblems({ table, snapshot }, inspect)) : [];
  const waiting = (await hidesRows(table, snapshot))
    ? ['Written rows wait in level 0, where readers do not look.']
    : [];
  return [
    ...faultsOf(
      'error',
      misarranged,
      'Roll back to a snapshot from before the fault, or copy the rows into a new table.',
    ),
    ...faultsOf('error', misfilled, `${RESTORE}, or roll back to a snapshot without it.`),
    ...faultsOf('warning', waiting, 'Run CALL sys.compact.'),
    ...faultsOf('warning', await references.ofStatistics(snapshot), 'Run ANALYZE TABLE again.'),
  ];
}

async function checkPast(table: Table, references: ReferenceCheck, history: readonly Snapshot[]): Promise<Fault[]> {
  const faults: Fault[] = [];
  for (const [i, snapshot] of history.entries()) {
    const follows = history[i - 1]?.id === snapshot.id - 1;
    const problems = [
      ...(await (follows ? references.ofCommit(snapshot) : references.ofState(snapshot))),
      ...(await references.ofChangelog(snapshot)),
    ];
    if (problems.length === 0 || !(await table.snapshots.exists(snapshot.id))) continue;
    faults.push(
      ...faultsOf(
        'warning',
        problems,
        `Time travel or streams need it from snapshot ${snapshot.id}. ${RESTORE}, or let those snapshots expire.`,
      ),
    );
  }
  return faults;
}

async function checkTags({ tags }: Table, references: ReferenceCheck): Promise<Fault[]> {
  const faults: Fault[] = [];
  for (const name of await tags.names()) {
    const problems = await problemsOf(async () => {
      const tag = await tags.find(name);
      return tag ? references.ofState(tag.snapshot) : [];
    });
    faults.push(...faultsOf('error', problems, `The tag "${name}" needs it. ${RESTORE}, or delete the tag.`));
  }
  return faults;
}

/** Checks one branch. Each file is reported once, under its worst consequence. */
export async function checkBranch(table: Table, inspect?: RowInspector): Promise<Fault[]> {
  const references = new ReferenceCheck(table);
  const { history, faults: ofHistory } = await readSnapshots(table);
  const lost = await problemsOf(() => table.snapshots.latest().then(() => []));
  const ofLatest = await checkLatest(table, references, history, inspect);
  // Files rightly go with a snapshot that expires during the check, so then it starts again.
  const checked = history.at(-1);
  if (checked && ofLatest.length > 0 && !isSameSnapshot(checked, await table.snapshots.find(checked.id)))
    return checkBranch(table, inspect);
  const faults = [
    ...ofHistory,
    ...faultsOf('error', lost, `${RESTORE}, or delete LATEST beside it to give up that commit.`),
    ...ofLatest,
    ...(await checkTags(table, references)),
    ...(await checkPast(table, references, history)),
  ];
  const seen = new Set<string>();
  return faults.filter(({ problem }) => !seen.has(problem) && seen.add(problem));
}
