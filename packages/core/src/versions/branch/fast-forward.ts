import { isDeepStrictEqual } from 'node:util';
import { LochanError, required } from '../../base/error/lochan-error.js';
import { isSameSnapshot } from '../../metadata/snapshot/snapshot.js';
import { type Consumer, ConsumerStore } from '../../table/consumer/consumer-store.js';
import { deleteStep, type JournalStep } from '../../table/locking/journal.js';
import { withExclusiveLock } from '../../table/maintenance-lock.js';
import { listBranchNames, type Table } from '../../table/table.js';
import { branchRootOf, MAIN_BRANCH } from '../../table/table-paths.js';
import { type BranchHistory, lastSharedId, readBranchHistory } from '../history/branch-history.js';
import { forkLineage } from '../history/lineage.js';
import { copySteps, hintStep, lineageStep, newBranchSteps, rewindStreams } from './branch-steps.js';

export interface FastForwardOutcome {
  readonly headId: number;
  /** The commits of main that the branch did not have. */
  readonly discarded: number;
  /** The tags of main that only the backup has now. */
  readonly movedTags: readonly string[];
  /** The branch that holds main as it was. There is none if main lost nothing. */
  readonly backup: string | undefined;
  readonly rewoundConsumers: readonly Consumer[];
}

interface Plan {
  readonly main: BranchHistory;
  readonly branch: BranchHistory;
  readonly sharedId: number;
  /** Main's snapshots up to this id stay. It is 0 if a gap would part them from the branch's. */
  readonly lastKeptId: number;
  readonly movedTags: readonly string[];
  /** The ids of main's schemas that the branch does not have alike. */
  readonly ownSchemaIds: readonly number[];
}

async function planOf(main: BranchHistory, branch: BranchHistory): Promise<Plan> {
  const sharedId = lastSharedId(main, branch);
  const branchSchemas = await branch.table.schemas.all();
  const ownSchemas = (await main.table.schemas.all()).filter(
    (own) => !branchSchemas.some((other) => isDeepStrictEqual(own, other)),
  );
  const moved = main.tags.filter(({ name, snapshot }) => {
    const namesake = branch.tags.find((tag) => tag.name === name);
    return namesake ? !isSameSnapshot(namesake.snapshot, snapshot) : snapshot.id > sharedId;
  });
  return {
    main,
    branch,
    sharedId,
    lastKeptId: required(branch.snapshots[0]).id <= sharedId + 1 ? sharedId : 0,
    movedTags: moved.map(({ name }) => name),
    ownSchemaIds: ownSchemas.map(({ id }) => id),
  };
}

/** A consumer must find every commit after the last shared one that it has read. */
async function checkConsumers({ main, branch, sharedId }: Plan): Promise<void> {
  if (required(branch.snapshots[0]).id <= sharedId + 1) return;
  const [consumer] = await new ConsumerStore(main.table.storage, main.table.branchRoot).all();
  if (!consumer) return;
  throw new LochanError(
    'wrong_state',
    `Cannot fast-forward ${main.table.displayName}: snapshot ${sharedId + 1} of ${branch.table.branch} has expired, so the ` +
      `consumer "${consumer.id}" would miss changes. Delete it with reset_consumer, or use merge_branch.`,
  );
}

async function freeBackupName({ main, branch }: Plan): Promise<string> {
  const taken = new Set((await listBranchNames(main.table.location)).map((name) => name.toLowerCase()));
  const stem = `main_before_${[...branch.table.branch].slice(0, 40).join('')}`;
  let name = stem;
  for (let n = 2; taken.has(name.toLowerCase()); n++) name = `${stem}_${n}`;
  return name;
}

async function backupSteps({ main, lastKeptId, movedTags }: Plan, name: string): Promise<JournalStep[]> {
  const { table, snapshots, lineage } = main;
  return newBranchSteps(table, branchRootOf(table.location.root, name), {
    snapshots: snapshots.filter(({ id }) => id >= lastKeptId),
    tags: movedTags,
    schemaIds: await table.schemas.ids(),
    lineage,
  });
}

/** Main first goes back to what the two share, and then forward along the branch. */
async function replacementSteps({ main, branch, lastKeptId, movedTags, ownSchemaIds }: Plan): Promise<JournalStep[]> {
  const { branchRoot: root, snapshots, tags, schemas } = main.table;
  const kept = main.snapshots.filter(({ id }) => id <= lastKeptId);
  const keptIds = new Set(kept.map(({ id }) => id));
  const [mainSchemaIds, schemaIds] = await Promise.all([schemas.ids(), branch.table.schemas.ids()]);
  const arriving = [
    ...schemaIds
      .filter((id) => ownSchemaIds.includes(id) || !mainSchemaIds.includes(id))
      .map((id) => branch.table.schemas.path(id)),
    ...branch.snapshots.filter(({ id }) => !keptIds.has(id)).map(({ id }) => branch.table.snapshots.path(id)),
    ...branch.tags.map(({ name }) => branch.table.tags.path(name)),
  ];
  return [
    hintStep(root, 'LATEST', undefined),
    hintStep(root, 'EARLIEST', undefined),
    ...movedTags.map((name) => deleteStep(tags.path(name))),
    ...main.snapshots
      .slice(kept.length)
      .map(({ id }) => deleteStep(snapshots.path(id)))
      .reverse(),
    ...ownSchemaIds
      .filter((id) => !schemaIds.includes(id))
      .map((id) => deleteStep(schemas.path(id)))
      .reverse(),
    ...(await copySteps(branch.table, arriving, root)),
    lineageStep(root, forkLineage(branch.lineage, branch.headId)),
    hintStep(root, 'EARLIEST', Math.min(required(branch.snapshots[0]).id, kept[0]?.id ?? branch.headId)),
    hintStep(root, 'LATEST', branch.headId),
  ];
}

async function openSource(table: Table, name: string): Promise<BranchHistory> {
  if (table.branch !== MAIN_BRANCH) {
    throw new LochanError(
      'wrong_state',
      `fast_forward changes main, but ${table.displayName} is the branch "${table.branch}". Call it on the main branch.`,
    );
  }
  const source = await readBranchHistory(await table.openBranch(name));
  if (source.table.branch === MAIN_BRANCH)
    throw new LochanError('invalid_argument', 'Name another branch than main to fast-forward to.');
  if (source.headId > 0) return source;
  throw new LochanError(
    'wrong_state',
    `Cannot fast-forward to ${source.table.displayName}: it has no snapshot. Write to it first.`,
  );
}

/** Gives main the snapshots, schemas and tags of a branch, in one step. Whatever main loses goes to a backup branch. */
export function fastForward(opened: Table, branchName: string): Promise<FastForwardOutcome> {
  return withExclusiveLock(opened, async (table, lock) => {
    const branch = await openSource(table, branchName);
    const main = await readBranchHistory(table);
    const plan = await planOf(main, branch);
    await checkConsumers(plan);
    const { sharedId, movedTags, ownSchemaIds } = plan;
    const discarded = main.headId - sharedId;
    const backup = discarded + movedTags.length + ownSchemaIds.length > 0 ? await freeBackupName(plan) : undefined;
    const streams = await rewindStreams(table, sharedId);
    const snapshots = [...main.snapshots, ...branch.snapshots].map((snapshot) => snapshot.deltaManifestList);
    await lock.apply({
      rewritten: { path: table.branchRoot, snapshots },
      steps: [...(backup ? await backupSteps(plan, backup) : []), ...streams.steps, ...(await replacementSteps(plan))],
    });
    await table.location.catalog.schemaChanged?.(table.name, branch.table.schema);
    return { headId: branch.headId, discarded, movedTags, backup, rewoundConsumers: streams.consumers };
  });
}
