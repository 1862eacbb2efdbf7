import { openSession } from '@lochan/connector-duckdb';
import { castText, readSystemTable, typeText, Warehouse } from '@lochan/core/internal';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { METADATA_TABLE_NAMES } from '../../packages/core/src/scan/system-tables/read-system-table.js';
import { scratchFolder } from '../harness/index.js';
import { columns } from '../paimon/definition.js';
import { type JavaCatalog, type JavaPaimon, startJavaPaimon } from '../paimon/java-paimon.js';
import { sorted } from '../paimon/value.js';

const folder = scratchFolder('system-tables');
let java: JavaPaimon;
let catalog: JavaCatalog;
let warehouse: Warehouse;

beforeAll(async () => {
  java = await startJavaPaimon('2.1.1');
  catalog = java.catalog({ warehouse: folder.path });
  warehouse = await Warehouse.open({ warehouse: folder.path });
  const keyed = catalog.table('keyed');
  await keyed.create({
    columns: columns({ k: 'INT', day: 'DATE', total: 'DECIMAL(20, 2)', seen: 'TIMESTAMP(6)', note: 'STRING' }),
    primaryKey: ['k', 'day'],
    partitionBy: ['day'],
    options: {
      bucket: '2',
      'merge-engine': 'aggregation',
      'fields.total.aggregate-function': 'sum',
      'changelog-producer': 'input',
    },
  });
  await keyed.insert([
    [1, '2024-02-29', '1.50', '2024-02-29 10:00:00', 'a note that is longer than a bound'],
    [2, '2024-03-01', null, '1969-12-31 23:59:59.25', null],
  ]);
  const session = await openSession({ warehouse: folder.path });
  await session.sql(`
    ALTER TABLE keyed ADD COLUMN ratio DOUBLE COMMENT 'a share';
    ALTER TABLE keyed RENAME COLUMN note TO remark;
    INSERT INTO keyed VALUES (1, '2024-02-29', 2, '2024-03-01 00:00:01', 'größe', 1e-4), (7, '2024-02-29', 3, NULL, '', 2);
    ANALYZE TABLE keyed COMPUTE STATISTICS FOR ALL COLUMNS;
    CALL sys.create_tag('keyed', 'kept', 2, '36 h');
    CALL sys.create_tag('keyed', 'first', 1);
    CALL sys.create_branch('keyed', 'dev', 'kept');
    INSERT INTO "keyed$branch_dev" (k, day) VALUES (9, '2025-01-01');
    CREATE TABLE plain (v INT, p STRING, list ARRAY<INT>) PARTITIONED BY (p) WITH ('deletion-vectors.enabled' = 'true');
    INSERT INTO plain VALUES (1, 'a/b', [1]), (2, 'a/b', NULL), (3, NULL, []);
    DELETE FROM plain WHERE v = 1`);
  await session.close();
  // Java parses the statistics at each commit.
  await keyed.insert([[3, '2024-03-01', '0.01', null, 'x', 0.5]]);
  await warehouse.storage.write(
    `${folder.path}/default.db/keyed/consumer/consumer-feed`,
    Buffer.from('{"nextSnapshot":2}'),
  );
});

afterAll(async () => {
  await java?.stop();
  folder.remove();
});

function peerValue(datum, type) {
  if (datum === null) return null;
  if (type.kind === 'TIMESTAMP') return castText(datum, type).replace(/\.?0*$/, '');
  if (typeof datum !== 'bigint') return datum;
  return Number.isSafeInteger(Number(datum)) ? Number(datum) : String(datum);
}

/** Leaves out what the two may rightly give in different ways. */
function comparable(table: string, column: string, value) {
  if (value === null) return null;
  if (column === 'colstat' || (table === 'schemas' && column === 'options')) return JSON.parse(value);
  // Java dates a branch by its folder, which changes as the branch is used.
  if (table === 'branches' && column === 'create_time') return value.length >= 19;
  return column === 'file_path' ? value.replace(/^file:/, '') : value;
}

describe.each([
  ['keyed', 'main'],
  ['keyed', 'dev'],
  ['plain', 'main'],
])('on %s, branch %s', (table, branch) => {
  test.each(METADATA_TABLE_NAMES)('%s has the columns and rows that Java gives', async (name) => {
    const theirs = catalog.table(`${table}${branch === 'main' ? '' : `$branch_${branch}`}$${name}`);
    const { fields, rows } = await readSystemTable(
      await warehouse.openTable({ database: 'default', table }, branch),
      name,
    );
    expect(fields.map((field) => ({ name: field.name, type: typeText(field.type) }))).toEqual(
      (await theirs.describe()).columns,
    );
    const labelled = (all) =>
      sorted(all).map((row) =>
        Object.fromEntries(fields.map((field, i) => [field.name, comparable(name, field.name, row[i])])),
      );
    const ours = rows.map((row) => fields.map(({ type }, i) => peerValue(row[i], type)));
    expect(labelled(ours)).toEqual(labelled(await theirs.read()));
    if (table === 'keyed' && branch === 'main') expect(ours).not.toEqual([]);
  });
});
