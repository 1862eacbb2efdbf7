// The compaction after a write to a lookup table leaves out what it does not need. Rows and changelog must not change.
import { expect, test } from 'vitest';
import { withFastPaths } from '../../../test/support/fast-paths.js';
import { scratchLake } from '../../../test/support/scratch-lake.js';

const SHORTCUTS = ['keep-lookup-inputs', 'replace-without-lookup', 'copied-changelog'];
const LOOKUP = `'changelog-producer' = 'lookup'`;
const VECTORS = `'deletion-vectors.enabled' = 'true'`;

test.each([
  [VECTORS, '+I', ['keep-lookup-inputs', 'replace-without-lookup']],
  [LOOKUP, '+I', SHORTCUTS],
  [`${LOOKUP}, ${VECTORS}`, '+U', ['keep-lookup-inputs', 'replace-without-lookup']],
  [`${LOOKUP}, 'sequence.field' = 'v'`, '+I', ['keep-lookup-inputs', 'copied-changelog']],
  [
    `${LOOKUP}, 'merge-engine' = 'partial-update', 'ignore-delete' = 'true'`,
    '+I',
    ['keep-lookup-inputs', 'copied-changelog'],
  ],
  [`'changelog-producer' = 'full-compaction'`, '+I', SHORTCUTS],
])('under %s, after a load of %s rows', async (options, kind, taken) => {
  const { sql, findings } = await scratchLake();
  const asked = new Set();
  async function history(table: string, isOn: boolean) {
    await sql(`CREATE TABLE ${table} (k INT, op STRING, v INT, PRIMARY KEY (k))
      WITH ('bucket' = '1', 'rowkind.field' = 'op', ${options})`);
    const states = [];
    for (const rows of [
      `SELECT k, '${kind}', k FROM range(1000) r(k)`,
      `VALUES (1, '+I', 0), (2, '+U', NULL), (-1, '+I', 5)`,
      `VALUES (1, '+I', 7), (3, '-D', 3), (4, '+I', 9)`,
      `VALUES (3, '+I', 4)`,
    ]) {
      const choice = (name: string) => (SHORTCUTS.includes(name) ? isOn && !!asked.add(name) : undefined);
      await withFastPaths(choice, () => sql(`INSERT INTO ${table} ${rows}`));
      states.push(await sql(`FROM ${table} ORDER BY k`));
    }
    const changelog = `FROM "${table}$audit_log" /*+ OPTIONS('incremental-between' = '0,8', 'incremental-between-scan-mode' = 'changelog') */`;
    return { states, changelog: options === VECTORS ? [] : await sql(`${changelog} ORDER BY ALL`) };
  }
  const general = await history('general', false);
  expect(await history('short', true)).toEqual(general);
  expect(general.changelog.length > 1000).toBe(options !== VECTORS);
  expect([...asked].sort()).toEqual(taken.toSorted());
  expect(await findings()).toEqual([]);
});
