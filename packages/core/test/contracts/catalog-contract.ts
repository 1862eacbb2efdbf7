import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Catalog, CatalogContext } from '@lochan/core';
import { INT, LocalStorage, SchemaStore, STRING, tableFolder } from '@lochan/core/internal';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { firstSchema } from '../../src/schema/first-schema.js';

export interface CatalogSubject {
  /** Each call gives a client of its own on the same catalog. */
  open(context: CatalogContext): Promise<Catalog>;
  /** Whether it keeps records of its own, which `repair` can restore. */
  hasMetastore: boolean;
  hasLock: boolean;
  /** Whether the table option `path` places a table. Otherwise the catalog must refuse it. */
  honoursPath?: boolean;
}

const storage = new LocalStorage();
const fields = [
  { id: 0, name: 'id', type: INT },
  { id: 1, name: 'note', type: STRING },
];
const schemaSaying = (comment: string) => firstSchema({ fields, primaryKeys: ['id'], comment });
const commentIn = async (folder = '') => (await new SchemaStore(storage, folder).latest())?.comment;
const newName = () => `d${randomUUID().slice(0, 8)}`;

/** What callers may rely on from every Catalog. */
export function describeCatalogContract(title: string, subject: CatalogSubject): void {
  describe(`the catalog contract on ${title}`, () => {
    const clients: Catalog[] = [];
    let warehouse: string;
    let catalog: Catalog;
    let rival: Catalog;
    let database: string;
    const named = (table: string) => ({ database, table });
    const open = async (options = {}) => {
      clients.push(await subject.open({ warehouse, storage, options }));
      return clients.at(-1) as Catalog;
    };

    beforeAll(async () => {
      warehouse = mkdtempSync(join(tmpdir(), 'lochan catalog-'));
      [catalog, rival] = [await open(), await open()];
    });
    beforeEach(async () => {
      database = newName();
      await catalog.createDatabase(database, { comment: `it's "quoted"?` });
    });
    afterAll(async () => {
      await Promise.all(clients.map((client) => client.close()));
      rmSync(warehouse, { recursive: true });
    });

    test('default exists, and takes tables', async () => {
      const name = { database: 'default', table: newName() };
      expect(await catalog.listDatabases()).toContain('default');
      await expect(catalog.createDatabase('default', {})).rejects.toMatchObject({ code: 'database_exists' });
      await catalog.createTable(name, schemaSaying('here'));
      expect(await rival.locateTable(name)).toBe(tableFolder(warehouse, name));
      await catalog.dropTable(name);
    });

    test('a database is made once, and leaves nothing when dropped', async () => {
      await expect(rival.createDatabase(database, {})).rejects.toMatchObject({ code: 'database_exists' });
      expect(await rival.listDatabases()).toContain(database);
      expect(await rival.listTables(database)).toEqual([]);
      await catalog.createTable(named('t'), schemaSaying(''));
      await catalog.dropTable(named('t'));
      await catalog.dropDatabase(database);
      expect(await rival.listDatabases()).not.toContain(database);
      expect((await storage.list(warehouse)).map(({ name }) => name)).not.toContain(`${database}.db`);
    });

    test('a table is found only by its exact name', async () => {
      await catalog.createTable(named('Order_Lines'), schemaSaying('lines'));
      expect(await rival.listTables(database)).toEqual(['Order_Lines']);
      expect(await commentIn(await rival.locateTable(named('Order_Lines')))).toBe('lines');
      for (const table of ['order_lines', 'Order%', 'OrderxLines'])
        expect(await rival.locateTable(named(table))).toBeUndefined();
      expect(await rival.locateTable({ database: 'absent', table: 'Order_Lines' })).toBeUndefined();
    });

    test(`the option path is ${subject.honoursPath ? 'honoured' : 'refused'}`, async () => {
      const path = join(warehouse, newName());
      const outcome = await catalog.createTable(named('t'), firstSchema({ fields, options: { path } })).then(
        () => rival.locateTable(named('t')),
        (error) => error.code,
      );
      expect(outcome).toBe(subject.honoursPath ? path : 'not_supported');
    });

    test('of the clients that race to create a table, exactly one wins', async () => {
      const racers = [catalog, rival, catalog, rival];
      const results = await Promise.allSettled(
        racers.map((each, i) => each.createTable(named('t'), schemaSaying(`${i}`))),
      );
      const outcomes = results.map((result) => (result.status === 'fulfilled' ? 'won' : result.reason.code));
      expect(outcomes.toSorted()).toEqual(['table_exists', 'table_exists', 'table_exists', 'won']);
      expect(await commentIn(await catalog.locateTable(named('t')))).toBe(`${outcomes.indexOf('won')}`);
    });

    test('a dropped table takes its files with it', async () => {
      await catalog.createTable(named('t'), schemaSaying('old'));
      await storage.write(`${await catalog.locateTable(named('t'))}/bucket-0/data`, Uint8Array.of(1));
      await catalog.dropTable(named('t'));
      expect(await rival.locateTable(named('t'))).toBeUndefined();
      await rival.createTable(named('t'), schemaSaying('new'));
      expect(await storage.list(`${await catalog.locateTable(named('t'))}/bucket-0`)).toEqual([]);
    });

    test('a renamed table keeps its files, and frees its name', async () => {
      const moved = { database: newName(), table: 'Moved' };
      await catalog.createDatabase(moved.database, {});
      for (const table of ['a', 'b']) await catalog.createTable(named(table), schemaSaying(table));
      await expect(catalog.renameTable(named('a'), named('b'))).rejects.toMatchObject({ code: 'table_exists' });
      await catalog.renameTable(named('a'), named('A'));
      await catalog.renameTable(named('A'), moved);
      await catalog.renameTable(named('b'), named('c'));
      expect(await rival.listTables(database)).toEqual(['c']);
      expect(await commentIn(await rival.locateTable(moved))).toBe('a');
      expect(await commentIn(await rival.locateTable(named('c')))).toBe('b');
      await rival.createTable(named('b'), schemaSaying('again'));
    });

    test("a lock passes on its action's result or failure", async () => {
      await expect(catalog.withLock(named('t'), () => Promise.reject(new Error('mine')))).rejects.toThrow('mine');
      expect(await rival.withLock(named('t'), () => rival.withLock(named('t'), async () => 7))).toBe(7);
    });

    if (subject.hasLock) {
      test('a lock has one holder at a time', async () => {
        let counter = 0;
        const increment = async () => {
          const seen = counter;
          await sleep(5);
          counter = seen + 1;
        };
        await Promise.all(
          Array.from({ length: 12 }, (_, i) => (i % 2 ? catalog : rival).withLock(named('t'), increment)),
        );
        expect(counter).toBe(12);
      });

      test('a waiter gives up in the end, and other tables stay free', async () => {
        const impatient = await open({ 'lock-acquire-timeout': '100 ms' });
        await catalog.withLock(named('t'), async () => {
          await expect(impatient.withLock(named('t'), async () => 1)).rejects.toMatchObject({ code: 'lock_timeout' });
          expect(await impatient.withLock(named('u'), async () => 2)).toBe(2);
        });
        expect(await rival.withLock(named('t'), async () => 3)).toBe(3);
      });
    }

    if (subject.hasMetastore) {
      test('a table that only has a folder is never overwritten, and repair records it', async () => {
        await new SchemaStore(storage, tableFolder(warehouse, named('t'))).create(schemaSaying('found'));
        expect(await catalog.locateTable(named('t'))).toBeUndefined();
        await expect(catalog.createTable(named('t'), schemaSaying('new'))).rejects.toThrow(/sys\.repair/);
        await catalog.dropDatabase(database);
        expect(await catalog.repairDatabase?.('absent')).toBeUndefined();
        for (let time = 0; time < 2; time++) {
          expect(await catalog.repairDatabase?.(database)).toEqual(['t']);
          expect(await catalog.repairTable?.(named('t'))).toBe(true);
        }
        expect(await catalog.repairTable?.(named('absent'))).toBe(false);
        expect(await commentIn(await rival.locateTable(named('t')))).toBe('found');
      });
    }
  });
}
