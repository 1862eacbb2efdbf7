// Implements core's `Sink` on MySQL, MariaDB and TiDB. A write is one transaction, unless it uses several connections.
//
//   table-writer.ts     applying inserts, upserts and deletes; statements.ts builds their SQL
//   describe-table.ts   a table's columns and keys; written-columns.ts picks those to write
//   server.ts           the connection pool and its errors
//   settings.ts         the options

import type { OptionMap, Sink } from '@lochan/core';
import { describeTable } from './describe-table.js';
import { Server } from './server.js';
import { readSettings } from './settings.js';
import { tableWriter } from './table-writer.js';

/**
 * Opens the MySQL-protocol database that the option `tidb.database.url` names, for INSERT to write to.
 * Fails at once if the server cannot be reached or refuses the login.
 */
export async function createSink(options: OptionMap): Promise<Sink> {
  readSettings(options);
  const server = await Server.open(options);
  return {
    async openTable(name, hints) {
      const settings = readSettings({ ...options, ...hints });
      const table = await describeTable(server, name);
      return { fields: table.fields, writer: (given) => tableWriter(server, table, settings, given) };
    },
    close: () => server.close(),
  };
}
