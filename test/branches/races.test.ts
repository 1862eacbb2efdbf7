import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { openSession } from '@lochan/connector-duckdb';
import { commit, expireAfterWrite, LocalStorage, liveFiles, NO_CHANGES, pinView } from '@lochan/core/internal';
import { expect, onTestFinished, test, vi } from 'vitest';
import { filesBelow } from '../support/files-below.js';
import { scratchLake } from '../support/scratch-lake.js';
import { endsOrBlocks, untilBlocked } from '../support/until-blocked.js';
import { callThrough, watchedStorage } from './watched-storage.js';

vi.mock('node:timers/promises', { spy: true });

/** Storage that stops before the first call that passes the test, until it is told to go on. */
function pausingStorage(stopsAt: (method: string, path: string) => boolean) {
  const gate = new EventTarget();
  let hasStopped = false;
  const storage = watchedStorage(async (method, path) => {
    if (hasStopped || !stopsAt(method, path)) return;
    hasStopped = true;
    const resumed = once(gate, 'resume');
    gate.dispatchEvent(new Event('stop'));
    await resumed;
  });
  return { storage, stopped: once(gate, 'stop'), resume: () => gate.dispatchEvent(new Event('resume')) };
}

/** Commits a copy of the table's first file again, stopping just before the snapshot is published. */
async function stalledCommit(lake, stopsAt = (method, _path) => method === 'createIfAbsent') {
  const pause = pausingStorage(stopsAt);
  const table = await lake.open('t', undefined, pause.storage);
  const base = await table.snapshots.latest();
  const [first] = await liveFiles({ table, snapshot: base });
  const copy = { ...first, file: { ...first.file, fileName: table.paths.newFileName('data-file', 'parquet') } };
  await table.storage.write(table.paths.dataFile(copy), await table.storage.read(table.paths.dataFile(first)));
  const done = commit(table, { kind: 'APPEND', base, changes: { ...NO_CHANGES, added: [copy] } });
  await pause.stopped;
  return { done, resume: pause.resume };
}

async function lakeWithBranch() {
  const lake = await scratchLake();
  await lake.session.sql(`CREATE TABLE t (k INT); INSERT INTO t VALUES (1);
    CALL sys.create_branch('t', 'b', snapshot => 1); INSERT INTO t$branch_b VALUES (10); INSERT INTO t VALUES (2)`);
  return lake;
}

test('fast-forward waits for a commit that is being published, and puts it in the backup', async () => {
  const lake = await lakeWithBranch();
  const write = await stalledCommit(lake);
  const forward = callThrough(lake, new LocalStorage(), 'fast_forward', 't', 'b');
  await untilBlocked(forward);
  write.resume();
  await write.done;
  expect((await forward).message).toContain('Discarded 2 commits');
  expect(await lake.column('FROM t ORDER BY k')).toEqual([1, 10]);
  expect(await lake.column('FROM t$branch_main_before_b ORDER BY k')).toEqual([1, 1, 2]);
});

test('every insert that races with a fast-forward is on main or in the backup', async () => {
  const lake = await lakeWithBranch();
  const writer = await openSession({ warehouse: lake.warehouse });
  onTestFinished(() => writer.close());
  const keys: number[] = [];
  let insert: Promise<unknown>;
  let outcome = Promise.resolve('ended');
  // Before each storage call of the fast-forward, an insert runs to its end, until one has to wait for the lock.
  const interleaved = watchedStorage(() => {
    outcome = outcome.then((last) => {
      if (last === 'blocked') return last;
      keys.push(100 + keys.length);
      insert = writer.sql(`INSERT INTO t VALUES (${keys.at(-1)})`);
      return endsOrBlocks(insert);
    });
    return outcome;
  });
  await callThrough(lake, interleaved, 'fast_forward', 't', 'b');
  await insert;
  expect(await lake.column('FROM t$branch_main_before_b ORDER BY k')).toEqual([1, 2, ...keys.slice(0, -1)]);
  expect(await lake.column('FROM t ORDER BY k')).toEqual([1, 10, keys.at(-1)]);
});

test('a query that opened the table before a fast-forward reads the new rows with the new columns', async () => {
  const lake = await lakeWithBranch();
  await lake.session.sql(
    "ALTER TABLE t ADD COLUMN d INT; ALTER TABLE t$branch_b ADD COLUMN c STRING; INSERT INTO t$branch_b VALUES (11, 'c')",
  );
  const opened = await lake.open();
  await lake.session.sql("CALL sys.fast_forward('t', 'b')");
  const { table, snapshot } = await pinView(opened);
  expect([table.schema.fields.map(({ name }) => name), snapshot?.id]).toEqual([['k', 'c'], 3]);
});

test('orphan removal spares the files of a commit that is published meanwhile', async () => {
  const lake = await lakeWithBranch();
  const write = await stalledCommit(lake);
  const cleaning = pausingStorage((method, path) => method === 'writeHint' && path.includes('freeze-'));
  const cleaned = callThrough(lake, cleaning.storage, 'remove_orphan_files', 't', Date.now() + 1000);
  await cleaning.stopped;
  cleaning.resume();
  await untilBlocked(cleaned);
  write.resume();
  await write.done;
  expect((await cleaned).rows).toEqual([]);
  expect(await lake.column('FROM t ORDER BY k')).toEqual([1, 1, 2]);
});

test('a commit whose files were removed as orphans fails', async () => {
  const lake = await lakeWithBranch();
  const write = await stalledCommit(lake, (method, path) => method === 'writeHint' && path.includes('commit-'));
  await lake.session.sql("CALL sys.remove_orphan_files('t', now())");
  write.resume();
  await expect(write.done).rejects.toThrow('removed before its commit');
  expect(await lake.column('FROM t ORDER BY k')).toEqual([1, 2]);
});

test('orphan removal deletes nothing when a manifest is missing', async () => {
  const lake = await lakeWithBranch();
  const branch = await lake.open('t', 'b');
  rmSync(branch.manifests.path((await branch.manifests.deltaManifestsOf(await branch.snapshots.get(2)))[0].fileName));
  const files = filesBelow(lake.root());
  await expect(lake.session.sql("CALL sys.remove_orphan_files('t', now())")).rejects.toThrow(
    'could not tell which files are in use',
  );
  expect(filesBelow(lake.root())).toEqual(files);
});

test.each([
  ['create_tag', "FROM t VERSION AS OF 'x'", ['x', 1]],
  ['create_branch', 'FROM t$branch_x', ['x', null, 1]],
])('%s and the expiry of its snapshot never overlap', async (procedure, query, values) => {
  const lake = await scratchLake();
  await lake.session.sql('CREATE TABLE t (k INT); INSERT INTO t VALUES (1); INSERT OVERWRITE t VALUES (2)');
  const creating = pausingStorage((method) => method === 'createIfAbsent' || method === 'write');
  const created = callThrough(lake, creating.storage, procedure, 't', ...values);
  await creating.stopped;
  const expired = callThrough(lake, new LocalStorage(), 'expire_snapshots', 't', 1);
  await untilBlocked(expired);
  creating.resume();
  await created;
  expect((await expired).rows).toEqual([[1]]);
  expect(await lake.column(query)).toEqual([1]);
});

test('the lock of another process holds until that process is killed', async () => {
  const lake = await lakeWithBranch();
  const source = (file) => JSON.stringify(new URL(`../../packages/core/src/${file}.ts`, import.meta.url));
  const script = `
    const { withFolderMaintenanceLock } = await import(${source('table/locking/table-lock')});
    const { LocalStorage } = await import(${source('storage/local-storage')});
    await withFolderMaintenanceLock({ storage: new LocalStorage(), root: process.argv[1] }, () => new Promise(() => {
      console.log('locked');
      process.stdin.resume();
    }));`;
  const holder = spawn(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script, lake.root()]);
  onTestFinished(() => void holder.kill('SIGKILL'));
  const [said] = await Promise.race([once(holder.stdout, 'data'), once(holder.stderr, 'data')]);
  expect(String(said)).toBe('locked\n');
  const tagged = callThrough(lake, new LocalStorage(), 'create_tag', 't', 'x');
  await untilBlocked(tagged);
  await lake.session.sql('INSERT INTO t VALUES (3)');
  expect(await lake.rows('FROM t$tags')).toEqual([]);
  holder.kill('SIGKILL');
  expect((await tagged).message).toContain('at snapshot 3');
});

test('two merges of one branch at once take its rows once', async () => {
  const lake = await lakeWithBranch();
  const other = await openSession({ warehouse: lake.warehouse });
  onTestFinished(() => other.close());
  await Promise.all([lake.session, other].map((session) => session.sql("CALL sys.merge_branch('t', 'b')")));
  expect(await lake.column('FROM t ORDER BY k')).toEqual([1, 2, 10]);
});

test('the maintenance after a write reads a few files, however many snapshots there are', async () => {
  const lake = await scratchLake();
  await lake.session.sql('CREATE TABLE t (k INT); INSERT INTO t VALUES (1)');
  const plain = await lake.open();
  const first = await plain.snapshots.get(1);
  for (let id = 2; id <= 1000; id++)
    await plain.storage.writeHint(
      plain.snapshots.path(id),
      Buffer.from(JSON.stringify({ ...first.json, id, commitIdentifier: 0 })),
    );
  await plain.snapshots.writeHint('LATEST', 1000);
  const calls: string[] = [];
  const table = await lake.open(
    't',
    undefined,
    watchedStorage((method, path) => calls.push(`${method} ${path}`)),
  );
  calls.length = 0;
  await expireAfterWrite(table);
  expect(calls.length).toBeLessThan(12);
  expect(calls).not.toContain(`list ${join(lake.root(), 'snapshot')}`);
});
