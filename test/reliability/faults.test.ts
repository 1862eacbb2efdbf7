import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { listBranchNames } from '@lochan/core/internal';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { clearManifestCache } from '../../packages/core/src/metadata/manifest/manifest-store.js';
import { filesBelow } from '../support/files-below.js';
import { scratchLake } from '../support/scratch-lake.js';
import { FAULTS, FaultInjector, type Strike } from './fault-injector.js';
import { isThorough, seed, timeout } from './scale.js';
import { WRITE_PATHS } from './write-paths.js';

const STRIKES_IN_A_USUAL_RUN = 3;
let struckInAll = 0;
afterAll(() => isThorough && console.log(`${struckInAll} faults in ${Object.keys(WRITE_PATHS).length} write paths`));

const contentOf = (folder: string) => filesBelow(folder).map((path) => [path, readFileSync(path)]);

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

/** Each fault at each call that it can strike, or a seeded few of them. */
function strikesOn(calls: readonly string[], name: string): Strike[] {
  const byFault = Object.entries(FAULTS).map(([fault, exposed]) =>
    calls.filter((method) => exposed.includes(method)).map((_, call) => ({ fault, call })),
  );
  if (isThorough) return byFault.flat();
  const strike = fc.oneof(
    ...byFault.filter((strikes) => strikes.length > 0).map((strikes) => fc.constantFrom(...strikes)),
  );
  return fc.sample(strike, {
    seed: seed * 1000 + Object.keys(WRITE_PATHS).indexOf(name),
    numRuns: STRIKES_IN_A_USUAL_RUN,
    unbiased: true,
  });
}

test.each(Object.keys(WRITE_PATHS))('%s leaves the old state or the new, whatever fails', { timeout }, async (name) => {
  const scratch = await scratchLake({ duckdbOptions: { threads: '1' } });
  const { lake, sql, warehouse } = scratch;
  const [setup, statement] = WRITE_PATHS[name].map((text) => text.replaceAll('$WAREHOUSE', warehouse));
  const template = join(scratch.folder, 'template');
  await sql(setup);
  cpSync(warehouse, template, { recursive: true, preserveTimestamps: true });

  async function run(strike?: Strike) {
    rmSync(warehouse, { recursive: true });
    cpSync(template, warehouse, { recursive: true, preserveTimestamps: true });
    clearManifestCache();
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
  for (const strike of strikesOn(sound.injector.calls, name)) {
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
