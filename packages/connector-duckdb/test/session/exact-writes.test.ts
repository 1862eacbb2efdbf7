import { expect, test } from 'vitest';
import { scratchLake } from '../../../../test/support/scratch-lake.js';

const BEFORE = [[1, 10, 'old']];

/** Each write, and the rows that it states. */
const WRITES = {
  lowerTotal: ['UPDATE t SET total = 5', [[1, 5, 'old']]],
  setNull: ['UPDATE t SET note = NULL', [[1, 10, null]]],
  delete: ['DELETE FROM t WHERE k = 1', []],
  merge: [
    "MERGE INTO t USING (SELECT 1 AS k, 50 AS total, 'new' AS note) s ON t.k = s.k WHEN MATCHED THEN UPDATE SET *",
    [[1, 50, 'new']],
  ],
  onConflict: [
    'INSERT INTO t (k, total) VALUES (1, 20) ON CONFLICT (k) DO UPDATE SET total = excluded.total',
    [[1, 20, 'old']],
  ],
  nullByHint: ["INSERT INTO t /*+ OPTIONS('sink.update-columns' = 'k,note') */ VALUES (1, 0, NULL)", [[1, 10, null]]],
};

const PARTIAL = ", 'merge-engine' = 'partial-update'";
const SUM = ", 'merge-engine' = 'aggregation', 'fields.total.aggregate-function' = 'sum'";
const EVERY_WRITE = Object.keys(WRITES);

/** Each set-up's options, the writes that it must refuse, and the cause that the error names. All others must succeed. */
const SET_UPS = [
  ['deduplicate', '', [], undefined],
  ['deduplicate with a sequence field', ", 'sequence.field' = 'total'", [], undefined],
  ['deduplicate that ignores deletes', ", 'ignore-delete' = 'true'", ['delete'], 'ignore-delete'],
  ['first-row', ", 'merge-engine' = 'first-row'", EVERY_WRITE, 'first-row'],
  ['partial-update', PARTIAL, ['setNull', 'delete', 'nullByHint'], 'partial-update'],
  ['partial-update that removes rows', `${PARTIAL}, 'partial-update.remove-record-on-delete' = 'true'`, [], undefined],
  ['aggregation', SUM, EVERY_WRITE, 'aggregation'],
  ['aggregation that removes rows', `${SUM}, 'aggregation.remove-record-on-delete' = 'true'`, [], undefined],
];

test.each(SET_UPS)(
  '%s stores exactly the stated row, but for its known refusals',
  async (_, options, refused, cause) => {
    const { sql } = await scratchLake();
    await sql(`CREATE TABLE t (k INT PRIMARY KEY, total INT, note STRING) WITH ('bucket' = '1'${options})`);
    for (const [name, [write, stated]] of Object.entries(WRITES)) {
      await sql("INSERT OVERWRITE t VALUES (1, 10, 'old')");
      const mustRefuse = refused.includes(name);
      const refusal = { code: 'not_supported', message: expect.stringContaining(cause ?? '') };
      if (mustRefuse) await expect(sql(write), write).rejects.toMatchObject(refusal);
      else await sql(write);
      expect(await sql('FROM t'), write).toEqual(mustRefuse ? BEFORE : stated);
    }
  },
);
