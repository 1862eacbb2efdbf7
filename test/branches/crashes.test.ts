import { cpSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { checkTable, LocalStorage, listBranchNames } from '@lochan/core/internal';
import { expect, test } from 'vitest';
import { snapshotToJson } from '../../packages/core/src/metadata/snapshot/snapshot.js';
import { SnapshotStore } from '../../packages/core/src/metadata/snapshot/snapshot-store.js';
import { filesBelow } from '../support/files-below.js';
import { scratchLake } from '../support/scratch-lake.js';
import { callThrough, dyingStorage } from './watched-storage.js';

const SETUP = `
  CREATE TABLE t (k INT);
  INSERT INTO t VALUES (1);
  CALL sys.create_tag('t', 'one');
  INSERT INTO t VALUES (2);
  CALL sys.create_tag('t', 'two');
  CALL sys.create_branch('t', 'b', 'two');
  ALTER TABLE t$branch_b ADD COLUMN c STRING;
  INSERT INTO t$branch_b VALUES (10, 'b');
  ALTER TABLE t ADD COLUMN d INT;
  ALTER TABLE t ADD COLUMN e INT;
  INSERT OVERWRITE t VALUES (3, 3, 3);
  INSERT INTO t VALUES (4, 4, 4);
  CALL sys.create_tag('t', 'four');
  CALL sys.expire_snapshots('t', retain_max => 3);`;

/** All that our readers can see. */
async function stateOf(lake) {
  const main = await lake.open();
  const state = { rows: await lake.rows('FROM t ORDER BY k') };
  for (const name of ['main', ...(await listBranchNames(main.location))]) {
    const { schemas, snapshots, tags } = await main.openBranch(name);
    state[name] = {
      schemas: await schemas.all(),
      snapshots: (await snapshots.all()).map(snapshotToJson),
      ends: [(await snapshots.earliest())?.id, (await snapshots.latest())?.id],
      tags: (await tags.all()).map((tag) => [tag.name, tag.snapshot.id]),
    };
  }
  return state;
}

/** Runs the check after a kill at each point of the call, every time on the table as it was at first. */
async function afterEachKill(lake, call: unknown[], check: () => Promise<void>): Promise<void> {
  const template = join(lake.folder, 'template');
  for (let nth = 1, hasDied = true; hasDied; nth++) {
    rmSync(lake.root(), { recursive: true });
    cpSync(template, lake.root(), { recursive: true });
    const dying = dyingStorage(nth);
    await callThrough(lake, dying.storage, ...call).catch((error) => expect(error.message).toBe('killed'));
    hasDied = dying.hasDied();
    await check();
  }
}

async function preparedLake() {
  const lake = await scratchLake();
  await lake.session.sql(SETUP);
  cpSync(lake.root(), join(lake.folder, 'template'), { recursive: true });
  return lake;
}

const hasJournal = (lake) => readdirSync(join(lake.root(), '_lochan')).some((name) => name.startsWith('journal-'));

test.each([
  ['rollback', 't', 'two'],
  ['rollback', 't', 'one'],
  ['fast_forward', 't', 'b'],
  ['rename_branch', 't', 'b', 'c'],
  ['create_branch', 't', 'c', 'four'],
])(
  '%s(%s, %s) killed at any point shows the old state or the new one, and the next write finishes it',
  async (...call) => {
    const lake = await preparedLake();
    const before = await stateOf(lake);
    await callThrough(lake, new LocalStorage(), ...call);
    const after = await stateOf(lake);
    expect(after).not.toEqual(before);
    const seen = { old: 0, journaled: 0 };
    await afterEachKill(lake, call, async () => {
      const files = filesBelow(lake.root());
      const state = await stateOf(lake);
      expect(filesBelow(lake.root())).toEqual(files);
      const isOld = isDeepStrictEqual(state, before);
      if (!isOld) expect(state).toEqual(after);
      seen.old += Number(isOld);
      seen.journaled += Number(hasJournal(lake));

      // A reader without the journal, such as Java, finds a snapshot with its schema.
      const plain = await new SnapshotStore(new LocalStorage(), lake.root()).latest();
      expect(existsSync(join(lake.root(), 'schema', `schema-${plain?.schemaId}`))).toBe(true);

      await lake.session.sql('INSERT INTO t (k) VALUES (99)');
      expect(hasJournal(lake)).toBe(false);
      const written = await stateOf(lake);
      expect(written.rows.slice(0, -1)).toEqual(state.rows);
      expect(written.main.snapshots.slice(0, -1)).toEqual(state.main.snapshots);
      expect({ ...written, rows: 0, main: written.main.tags }).toEqual({ ...state, rows: 0, main: state.main.tags });
    });
    expect(seen.old).toBeGreaterThan(0);
    expect(seen.journaled).toBeGreaterThan(5);
  },
);

test.each([
  ['expire_snapshots', 't', 1],
  ['delete_tag', 't', 'one'],
])('%s killed at any point leaves every snapshot and tag whole', async (...call) => {
  const lake = await preparedLake();
  await afterEachKill(lake, call, async () => {
    const findings = await checkTable((await lake.open()).location);
    expect(findings.filter(({ problem }) => !problem.includes('EARLIEST'))).toEqual([]);
    expect(await lake.column('FROM t$branch_b ORDER BY k')).toEqual([1, 2, 10]);
  });
});

test('a commit that another engine makes on a half-finished rollback is kept', async () => {
  const lake = await preparedLake();
  const store = new SnapshotStore(new LocalStorage(), lake.root());
  let tried = 0;
  const third = await store.get(3);
  await afterEachKill(lake, ['rollback', 't', 'two'], async () => {
    if (!hasJournal(lake) || (await store.latest())?.id !== 2) return;
    tried++;
    const foreign = { ...third, deltaManifestList: `${third.deltaManifestList}1` };
    cpSync(
      join(lake.root(), 'manifest', third.deltaManifestList),
      join(lake.root(), 'manifest', foreign.deltaManifestList),
    );
    await store.create(foreign);
    await lake.session.sql('INSERT INTO t (k) VALUES (99)');
    expect(await lake.column('FROM t ORDER BY k')).toEqual([3, 99]);
  });
  expect(tried).toBeGreaterThan(0);
});
