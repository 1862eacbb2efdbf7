import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { listBranchNames } from '@lochan/core/internal';
import { afterAll, expect, test } from 'vitest';
import { clearManifestCache } from '../../packages/core/src/metadata/manifest/manifest-store.js';
import { filesBelow } from '../support/files-below.js';
import { inOneRound } from '../support/in-one-round.js';
import { scratchLake } from '../support/scratch-lake.js';
import { FaultInjector, type Strike, strikesOn } from './fault-injector.js';
import { isThorough, seed, timeout } from './scale.js';
import { WRITE_PATHS } from './write-paths.js';

const STRIKES_IN_A_USUAL_RUN = 3;
let struckInAll = 0;
afterAll(() => isThorough && console.log(`${struckInAll} faults in ${Object.keys(WRITE_PATHS).length} write paths`));

const contentOf = (folder: string) => filesBelow(folder).map((path) => [path, readFileSync(path)]);

/** Copies the warehouse, and gives a function that puts the copy back. */
function keepCopy({ folder, warehouse }) {
  const template = join(folder, 'template');
  cpSync(warehouse, template, { recursive: true, preserveTimestamps: true });
  return () => {
    rmSync(warehouse, { recursive: true });
    cpSync(template, warehouse, { recursive: true, preserveTimestamps: true });
    clearManifestCache();
  };
}

/** The rows of every table, branch and tag. */
async function stateOf({ lake, sql, open }) {
  const state = {};
  for (const name of await lake.warehouse.listTables('default')) {
    const main = await open(name);
    for (const branch of ['main', ...(await listBranchNames(main.location))]) {
      const source = `"${name}$branch_${branch}"`;
      state[source] = await sql(`FROM ${source} ORDER BY ALL`);
      for (const tag of await (await main.openBranch(branch)).tags.names()) {
        state[`${source} ${tag}`] = await sql(`FROM ${source} VERSION AS OF '${tag}' ORDER BY ALL`);
      }
    }
  }
  return state;
}

test.each(Object.keys(WRITE_PATHS))('%s leaves the old state or the new, whatever fails', { timeout }, async (name) => {
  const scratch = await scratchLake({ duckdbOptions: { threads: '1' } });
  const { lake, sql, warehouse } = scratch;
  const [setup, statement] = WRITE_PATHS[name].map((text) => text.replaceAll('$WAREHOUSE', warehouse));
  await sql(setup);
  const restore = keepCopy(scratch);

  async function run(strike?: Strike) {
    restore();
    const session = await lake.connect();
    const injector = new FaultInjector(lake.warehouse.storage, warehouse, strike);
    const outcome = await session.sql(statement).catch((error) => ({ error }));
    await session.close();
    injector.finish(!strike || strike.fault === 'crash');
    clearManifestCache();
    return { injector, error: outcome.error, notices: outcome.notices ?? [] };
  }

  const untouched = contentOf(warehouse);
  const before = await stateOf(scratch);
  const sound = await run();
  expect(sound.error).toBeUndefined();
  const after = await stateOf(scratch);
  expect(await scratch.findings()).toEqual([]);

  async function verify({ error, notices }) {
    if (error) expect(error.message).toContain('Injected');
    // The sound run has shown what these very files hold, and that they take the statement.
    if (error && isDeepStrictEqual(contentOf(warehouse), untouched)) return;
    const isHeldBack = notices.some(({ message }) => message.includes('Until CALL sys.compact succeeds'));
    if (isHeldBack) await sql(`CALL sys.compact('t')`);
    const state = await stateOf(scratch);
    if (error && isDeepStrictEqual(state, before)) {
      await sql(statement);
      expect(await stateOf(scratch)).toEqual(after);
    } else expect(state).toEqual(after);
    for (const table of await lake.warehouse.listTables('default')) {
      const query = `SELECT k, p, v FROM ${table} ORDER BY ALL`;
      const rows = await sql(query);
      await sql(`INSERT INTO ${table} (k, p, v) VALUES (99, 'a', 0)`);
      expect(await sql(query)).toEqual([...rows, [99, 'a', 0]]);
    }
    expect(await scratch.findings({ metadataOnly: true })).toEqual([]);
  }

  const failures = [];
  const ownSeed = seed * 1000 + Object.keys(WRITE_PATHS).indexOf(name);
  for (const strike of strikesOn(sound.injector.calls, ownSeed, STRIKES_IN_A_USUAL_RUN)) {
    const outcome = await run(strike);
    const { struck } = outcome.injector;
    if (struck) struckInAll++;
    await verify(outcome).catch(({ message, actual }) => {
      const found = actual === undefined ? '' : ` Found: ${JSON.stringify(actual)}`;
      failures.push(`${strike.fault} ${strike.call} at ${struck}: ${message}${found}`.replaceAll(warehouse, ''));
    });
  }
  expect(failures, `LOCHAN_SEED=${seed}`).toEqual([]);
});

test.each([' PRIMARY KEY', ''])(
  'whatever fails, each write of a group commit to (k INT%s) is applied as it is answered',
  { timeout },
  async (key) => {
    const scratch = await scratchLake({ duckdbOptions: { threads: '1' } });
    await scratch.sql(`CREATE TABLE t (k INT${key}, n INT); INSERT INTO t SELECT k, 0 FROM range(4) r(k)`);
    const restore = keepCopy(scratch);
    // Each adds 1 to two rows, and would show if it were applied twice or by half.
    const statements = [0, 2].map((k) => `UPDATE t SET n = n + 1 WHERE k IN (${k}, ${k + 1})`);
    statements.push('INSERT INTO t VALUES (4, 1), (5, 1)');

    async function run(strike?: Strike) {
      restore();
      const injector = new FaultInjector(scratch.lake.warehouse.storage, scratch.warehouse, strike);
      const outcomes = await inOneRound(scratch, statements);
      injector.finish(!strike || strike.fault === 'crash');
      clearManifestCache();
      const sums = await scratch.sql(
        'SELECT coalesce(sum(n), 0) FROM range(3) r(i) LEFT JOIN t ON k // 2 = i GROUP BY i ORDER BY i',
      );
      const possible = (outcome) => (outcome === 'commit_unknown' ? [0, 2] : [outcome === 2 ? 2 : 0]);
      for (const [i, outcome] of outcomes.entries())
        expect(possible(outcome), `${strike?.fault} at ${injector.struck}, LOCHAN_SEED=${seed}`).toContain(sums[i][0]);
      expect(await scratch.findings({ metadataOnly: true })).toEqual([]);
      return { outcomes, calls: injector.calls };
    }

    const { outcomes, calls } = await run();
    expect([outcomes, await scratch.sql('SELECT count(*) FROM "t$snapshots"')]).toEqual([[2, 2, 2], [[2]]]);
    for (const strike of strikesOn(calls, seed, 3 * STRIKES_IN_A_USUAL_RUN)) await run(strike);
  },
);
