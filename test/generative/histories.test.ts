// Random histories of a table, against a model and against themselves. docs/reliability.md describes them.
//
//   history/    draws tables, statements and filters from a seed, each with its counterpart for the model
//   run/        sends them to Lochan, compares, replays them in other manners, and shrinks a failure
//   explore.ts  the same from the command line, for one seed or for as many as wanted
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { attach, openSession } from '@lochan/connector-duckdb';
import { serve } from '@lochan/connector-pg-wire';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { seed as firstSeed, isThorough, timeout } from '../reliability/scale.js';
import { filesBelow } from '../support/files-below.js';
import { STEP_NAMES } from './history/steps.js';
import { runSeed, shrink, Tally } from './run/explorer.js';
import { openRoutes, type Routes } from './run/routes.js';

/** Between them they have every kind of step, every manner and every fast path. */
const QUICK_SEEDS = [39, 43, 44, 51, 53, 1014, 1386];
const THOROUGH_STATEMENTS = 100_000;

const tally = new Tally();
let routes: Routes;
beforeAll(async () => {
  routes = await openRoutes({ openSession, attach, serve });
});
afterAll(() => routes.close());

async function check(seed: number) {
  const fault = await runSeed(routes, seed, tally);
  if (fault) throw new Error(`Seed ${seed} fails. Shrunk, it is:\n${(await shrink(routes, seed, fault)).message}`);
}

const root = fileURLToPath(new URL('../..', import.meta.url));
const inPackages = (folder: string) =>
  readdirSync(join(root, 'packages')).map((name) => join('packages', name, folder));

/** The TypeScript below the folders, other than this file, as one text. */
function codeIn(folders: readonly string[]): string {
  return folders
    .flatMap((folder) => filesBelow(join(root, folder)))
    .filter((path) => path.endsWith('.ts') && path !== fileURLToPath(import.meta.url))
    .map((path) => readFileSync(path, 'utf8'))
    .join('\n');
}

describe('a history gives the rows of the model, in whatever manner it is run', () => {
  test.each(QUICK_SEEDS)('seed %i', check);

  if (isThorough) {
    test(`from seed ${firstSeed}, for ${THOROUGH_STATEMENTS} statements`, { timeout }, async () => {
      for (let seed = firstSeed; tally.of('statements') < THOROUGH_STATEMENTS; seed++) await check(seed);
    });
  }
});

describe('those histories', () => {
  const refusedShare = (names: readonly string[]) => {
    const total = (outcome: string) => names.reduce((sum, name) => sum + tally.of(`${name} ${outcome}`), 0);
    return total('refused') / (total('refused') + total('accepted'));
  };

  test('have a step of every kind that ran', () => {
    // An option that would change how rows merge is meant to be refused.
    const outcome = (name: string) => `${name} ${name === 'read with option' ? 'refused' : 'accepted'}`;
    expect(STEP_NAMES.filter((name) => tally.of(outcome(name)) === 0)).toEqual([]);
  });

  test.each([
    [['create table'], 0.1],
    [['insert', 'overwrite', 'reinsert'], 0.25],
    [['upsert', 'update', 'delete', 'merge'], 0.35],
    [['add column', 'drop column', 'rename column', 'set storage option'], 0.25],
    [['change type', 'set merge option'], 0.75],
    [['replay'], 0.15],
  ])('have few refusals of %j: at most %f', (names, most) => {
    expect(refusedShare(names)).toBeLessThanOrEqual(most);
  });

  test('are run in every manner', () => {
    const manners = [
      'writer wire',
      'reader wire',
      'reader attach',
      'compacts true',
      'rebatches true',
      'inTransactions true',
    ];
    expect(manners.filter((manner) => tally.of(manner) === 0)).toEqual([]);
  });

  test('reach every fast path that no other test forces', () => {
    const names = [...codeIn(inPackages('src')).matchAll(/takesFastPath\(\s*'([^']+)'/g)].map(([, name]) => name);
    const otherTests = codeIn(['test', ...inPackages('test')]);
    expect(names).toContain('pushed-filters');
    expect(names.filter((name) => tally.of(`${name} on`) === 0 && !otherTests.includes(`'${name}'`))).toEqual([]);
  });
});
