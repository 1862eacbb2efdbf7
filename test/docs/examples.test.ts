// Runs each page's `sql` and `ts` blocks, and the `lochan` lines of its `sh` blocks, in order, on the built packages.
// It checks their exit codes, and the results that they state (see stated-results.ts).
// A block that needs a server, or never ends, is marked in its fence: ```sql not-run
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { makeDemoWarehouse } from '../../scripts/demo-warehouse.mjs';
import { blocksOf, PAGES } from './pages.js';
import { readerFolder } from './reader-folder.js';
import { matchesStated, statedIn } from './stated-results.js';
import { stepsOf } from './steps.js';

/** The first has its examples run by test/branches/procedures.test.ts, and the second holds only declarations. */
const GENERATED = ['docs/procedures.md', 'docs/public-surface.md'];
/** An address or an absolute path, which would take an example out of its scratch folder. */
const OUTSIDE = /:\/\/|localhost|\bhost=|['" :=]\/[a-z]/;

const scratch = mkdtempSync(join(tmpdir(), 'lochan-demo-'));
const demo = join(scratch, 'warehouse');
beforeAll(() => makeDemoWarehouse(demo));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const withExamples = PAGES.filter((page) => !GENERATED.includes(page) && stepsOf(page).length > 0);

const linesOf = (results) => results.filter((stated) => stated !== undefined).flatMap((stated) => stated.split('\n'));

test('examples of each kind are found, with their stated results', () => {
  const checked = stepsOf('README.md').filter(({ stated }) => linesOf(stated).length > 0);
  expect(new Set(checked.map(({ kind }) => kind))).toEqual(new Set(['lochan', 'sql', 'ts']));
});

test('no result is stated where nothing checks it', () => {
  for (const page of PAGES) {
    const checked = withExamples.includes(page) ? stepsOf(page).flatMap(({ stated }) => stated) : [];
    expect(linesOf(checked), page).toEqual(linesOf(blocksOf(page).map(({ code }) => statedIn(code))));
  }
});

test.each([
  ['a,b\n1,2\n', 'a,b\n1,2', true],
  ['a,b\n1,2\n3,4\n', 'a,b\n1,2', false],
  ['1000', '100', false],
  ['1x5', '1.5', false],
  ['[\n  1\n]', '[ 1 ]', true],
  ['data-7f.parquet 10', 'data-...parquet 10', true],
  ['data-7f.parquet 11', 'data-...parquet 10', false],
])('the output %j matches the stated %j: %s', (printed, stated, matches) => {
  expect(matchesStated(printed, stated)).toBe(matches);
});

test.each(withExamples)('the examples of %s run, and print what they state', async (page) => {
  const folder = readerFolder(demo);
  for (const { kind, line, input, stated } of stepsOf(page)) {
    expect(JSON.stringify(input), `${page}:${line} needs the mark not-run`).not.toMatch(OUTSIDE);
    const { code, output, printed } = await folder[kind](input);
    expect(code, `${page}:${line} printed:\n${output.slice(-1000)}\n`).toBe(0);
    for (const [i, result] of stated.entries()) {
      if (result === undefined) continue;
      const message = `${page}:${line} states:\n${result}\nbut printed:\n${printed[i]}\n`;
      expect.soft(matchesStated(printed[i], result), message).toBe(true);
    }
  }
});
