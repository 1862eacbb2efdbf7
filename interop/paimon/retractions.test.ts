import { test } from 'vitest';
import { usePeers } from './peers.js';

const newTable = usePeers();

test.each([
  ['merged on read', ''],
  ['with deletion vectors', `, 'deletion-vectors.enabled' = 'true'`],
])('Java reads retractions that were written in layers or kept by a compaction, %s', async (_, options) => {
  const table = newTable();
  await table.sql(`CREATE TABLE {t} (k INT, product INT, total INT, op STRING, PRIMARY KEY (k) NOT ENFORCED)
    WITH ('bucket' = '1', 'merge-engine' = 'aggregation', 'rowkind.field' = 'op', 'fields.op.ignore-retract' = 'true',
      'fields.product.aggregate-function' = 'product', 'fields.total.aggregate-function' = 'sum'${options});
    INSERT INTO {t} VALUES (1, 100, 100, '+I');
    INSERT INTO {t} VALUES (1, 5, 5, '-D'), (2, NULL, 4, '-D'), (1, 2, 2, '-D')`);
  await table.expectRows([[1, 10, 93, '+I']]);
  await table.sql(`CALL sys.compact('default.{t}')`);
  await table.expectRows([[1, 10, 93, '+I']]);
  await table.sql(`INSERT INTO {t} VALUES (2, 3, 10, '+I')`);
  await table.expectRows([
    [1, 10, 93, '+I'],
    [2, 3, 6, '+I'],
  ]);
});
