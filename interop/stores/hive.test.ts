import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createCatalog } from '@lochan/catalog-hive';
import { openSession, type Session } from '@lochan/connector-duckdb';
import { LocalStorage } from '@lochan/core/internal';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { MetastoreClient } from '../../packages/catalog-hive/src/metastore/client.js';
import { Metastore } from '../../packages/catalog-hive/src/metastore/metastore.js';
import { readMetastoreSettings } from '../../packages/catalog-hive/src/metastore/settings.js';
import { describeCatalogContract } from '../../packages/core/test/contracts/catalog-contract.js';
import { freePort, loopback, scratchFolder } from '../harness/index.js';
import { expectFailure } from './failure.js';
import { describeHiveMigration } from './hive-migration.js';
import { type MetastoreServer, startMetastore } from './servers/metastore.js';

const storage = new LocalStorage();

describe.each([3, 4] as const)('Hive %i', (version) => {
  const folder = scratchFolder('hive');
  const warehouse = join(folder.path, 'lake');
  const named = (table: string) => ({ database: 'shop', table });
  const options = () => ({ ...server.options, 'lock.enabled': `${version === 3}` });
  const sql = async (text: string) => (await session.sql(text)).rows();
  const partitionsOf = async (table: string) =>
    (await metastore.partitions(named(table))).map(({ values, sd }) => [
      values,
      sd.location.replace(`file:${warehouse}/shop.db/`, ''),
    ]);
  let server: MetastoreServer;
  let metastore: Metastore;
  let session: Session;

  beforeAll(async () => {
    server = await startMetastore(version);
    metastore = new Metastore(new MetastoreClient(readMetastoreSettings(server.options)));
    session = await openSession({ warehouse, catalogOptions: options() });
    await sql('CREATE DATABASE shop; USE shop');
  });
  afterAll(async () => {
    await session?.close();
    metastore?.close();
    await server?.stop();
    folder.remove();
  });

  describeCatalogContract('the metastore', {
    open: (context) => createCatalog({ ...context, options: { ...context.options, ...options() } }),
    hasMetastore: true,
    hasLock: version === 3,
    honoursPath: true,
  });

  describeHiveMigration(() => ({ metastore, folder: `${warehouse}/shop.db`, sql }));

  test("the record follows the table's columns and options", async () => {
    await sql(`CREATE TABLE items (id INT PRIMARY KEY, tags ARRAY<STRING>, price DECIMAL(9, 2) COMMENT 'net')
      WITH (bucket = 2, 'write-only' = 'true');
      ALTER TABLE items DROP COLUMN tags; ALTER TABLE items RESET ('write-only')`);
    const { sd, parameters } = await metastore.table(named('items'));
    expect(sd.cols).toEqual([
      { name: 'id', type: 'int' },
      { name: 'price', type: 'decimal(9,2)', comment: 'net' },
    ]);
    expect(parameters).toMatchObject({ table_type: 'PAIMON', bucket: '2', 'primary-key': 'id' });
    expect(parameters).not.toHaveProperty('write-only');
  });

  test('a table cannot have a name that Hive lacks, but a column can', async () => {
    await expectFailure(sql('CREATE TABLE "a b" (n INT)'), 'invalid_name', /letters, digits and underscores/);
    await sql('CREATE TABLE sizes AS SELECT 1 AS "Größe; m"');
    expect(await sql('FROM sizes')).toEqual([{ 'Größe; m': 1 }]);
  });

  test('partitions are recorded through writes, drops, renames and repair', async () => {
    await sql(`CREATE TABLE visits (n INT, site STRING) PARTITIONED BY (site) WITH ('metastore.partitioned-table' = 'true');
      INSERT INTO visits VALUES (1, 'a/b'), (2, 'c'), (3, 'gone');
      INSERT INTO visits VALUES (4, 'c');
      ALTER TABLE visits DROP PARTITION (site = 'gone');
      ALTER TABLE visits ADD COLUMN note STRING;
      ALTER TABLE visits RENAME TO Hits`);
    const expected = [
      [['a/b'], 'Hits/site=a%2Fb'],
      [['c'], 'Hits/site=c'],
    ];
    expect(await partitionsOf('hits')).toEqual(expected);
    await metastore.dropTable(named('hits'));
    await sql("CALL sys.repair('shop.hits')");
    expect(await partitionsOf('hits')).toEqual(expected);
    expect(await sql('SELECT sum(n)::INT AS total FROM hits')).toEqual([{ total: 7 }]);
  });

  test('a partition that a branch still has keeps its record', async () => {
    await sql(`CREATE TABLE stays (n INT, site STRING) PARTITIONED BY (site) WITH ('metastore.partitioned-table' = 'true');
      INSERT INTO stays VALUES (1, 'shared');
      CALL sys.create_tag('shop.stays', 'v1');
      CALL sys.create_branch('shop.stays', 'dev', 'v1');
      INSERT INTO stays VALUES (2, 'own');
      TRUNCATE TABLE stays`);
    expect(await partitionsOf('stays')).toEqual([[['shared'], 'stays/site=shared']]);
    await sql('DROP TABLE stays');
  });

  test.each([
    ['kept', { 'table.type': 'external' }, 1],
    ['placed', { 'location-in-properties': 'true' }, 0],
  ])('a table made with %s %o works, and its files go only if it owns them', async (table, more, schemasLeft) => {
    const other = await openSession({ warehouse, catalogOptions: { ...options(), ...more }, database: 'shop' });
    onTestFinished(() => other.close());
    await other.sql(`CREATE TABLE ${table} AS SELECT 1 AS n; ALTER TABLE ${table} RENAME TO ${table}_2`);
    expect(await sql(`FROM ${table}_2`)).toEqual([{ n: 1 }]);
    await sql(`DROP TABLE ${table}_2`);
    const left = await Promise.all(
      [table, `${table}_2`].map((name) => storage.list(`${warehouse}/shop.db/${name}/schema`)),
    );
    expect(left.flat()).toHaveLength(schemasLeft);
  });

  test('hive-site.xml names the metastores, and the first that answers is used', async () => {
    const conf = join(folder.path, 'conf');
    const uris = `thrift://${loopback}:${await freePort()},${server.options.uri}`;
    mkdirSync(conf);
    writeFileSync(
      join(conf, 'hive-site.xml'),
      `<configuration><property><name>hive.metastore.uris</name><value>${uris}</value></property></configuration>`,
    );
    const catalog = await createCatalog({ warehouse, storage, options: { 'hive-conf-dir': conf } });
    onTestFinished(() => catalog.close());
    expect(await catalog.listDatabases()).toContain('shop');
  });
});

test('a metastore that is down, or that wants Kerberos, is named as the cause', async () => {
  const uri = `thrift://${loopback}:${await freePort()}`;
  const open = (options = {}) => createCatalog({ warehouse: '/unused', storage, options: { uri, ...options } });
  await expectFailure(open(), 'connection_failed', /127\.0\.0\.1:\d+: the connection was refused/);
  await expectFailure(open({ 'hive.metastore.sasl.enabled': 'true' }), 'not_supported', /sasl\.enabled/);
});
