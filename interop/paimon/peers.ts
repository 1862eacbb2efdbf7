import { join } from 'node:path';
import { openSession, type Session } from '@lochan/connector-duckdb';
import { afterAll, beforeAll, expect } from 'vitest';
import { type ScratchFolder, scratchFolder } from '../harness/index.js';
import type { ReadOptions } from './definition.js';
import { type JavaPaimon, type PaimonVersion, paimonVersions, startJavaPaimon } from './java-paimon.js';
import type { JavaTable } from './java-table.js';
import { LochanTable } from './lochan-table.js';
import { type Row, sorted } from './value.js';

export type PeerName = 'Lochan' | PaimonVersion;
export const peerNames: readonly PeerName[] = ['Lochan', ...paimonVersions];

/** One table, as each peer sees it. */
export interface SharedTable extends Record<PaimonVersion, JavaTable> {
  Lochan: LochanTable;
  name: string;
  /** The table's folder. */
  root: string;
  /** A branch or a system table of this one, such as `branch_dev` or `snapshots`. */
  part(suffix: string): SharedTable;
  /** Runs SQL in Lochan, with this table's name in place of each `{t}`. */
  sql(text: string): Promise<void>;
  /** Fails unless every peer reads exactly these rows. */
  expectRows(rows: readonly Row[], options?: ReadOptions): Promise<void>;
}

/** Gives a test file a warehouse with Lochan and both Java releases on it. The function names a new table there. */
export function usePeers(): () => SharedTable {
  let warehouse: ScratchFolder;
  let session: Session;
  const javas: JavaPaimon[] = [];
  let tables = 0;

  beforeAll(async () => {
    warehouse = scratchFolder('warehouse');
    session = await openSession({ warehouse: warehouse.path });
    await Promise.all(paimonVersions.map(async (version) => javas.push(await startJavaPaimon(version))));
  });
  afterAll(async () => {
    await Promise.all([session?.close(), ...javas.map((java) => java.stop())]);
    warehouse.remove();
  });

  const share = (name: string): SharedTable => {
    const inJava = javas.map((java) => [java.version, java.catalog({ warehouse: warehouse.path }).table(name)]);
    const table: SharedTable = {
      ...(Object.fromEntries(inJava) as Record<PaimonVersion, JavaTable>),
      Lochan: new LochanTable(session, name),
      name,
      root: join(warehouse.path, 'default.db', name.replace(/\$.*/, '')),
      part: (suffix) => share(`${name}$${suffix}`),
      async sql(text) {
        await (await session.sql(text.replaceAll('{t}', () => name))).rows();
      },
      async expectRows(rows, options) {
        const seen = await Promise.all(peerNames.map(async (peer) => [peer, await table[peer].read(options)]));
        const wanted = peerNames.map((peer) => [peer, sorted(rows)]);
        expect(Object.fromEntries(seen), JSON.stringify(options)).toEqual(Object.fromEntries(wanted));
      },
    };
    return table;
  };
  return () => share(`t${++tables}`);
}
