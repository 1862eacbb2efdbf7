import { LochanError } from '@lochan/core';
import { type Command, plainCommand } from '../client/command.js';
import type { ParseContext } from './sub-statement.js';

export function parseDiscard({ client, cursor }: ParseContext): Command {
  const what = cursor.acceptAny('ALL', 'PLANS', 'SEQUENCES', 'TEMP', 'TEMPORARY');
  if (!what) throw cursor.expected('ALL, PLANS, SEQUENCES or TEMP');
  const { session } = client;
  return plainCommand(async () => {
    if (what === 'ALL') {
      if (session.transactionStatus !== 'idle') {
        throw new LochanError('transaction_state', 'DISCARD ALL cannot run inside a transaction block');
      }
      client.portals.closeAll();
      client.statements.clear();
      await session.settings.reset();
    }
    if (what !== 'PLANS' && what !== 'SEQUENCES') await session.discardTemporary();
    return `DISCARD ${what === 'TEMPORARY' ? 'TEMP' : what}`;
  });
}

/** Pools send it before they reuse a connection. Nothing can be listening. */
export function parseUnlisten({ cursor }: ParseContext): Command {
  cursor.next();
  return plainCommand(() => 'UNLISTEN');
}

/** Tools such as pandas add plain indexes unasked. One changes no result, so it is skipped with a warning. */
export function parseCreateIndex({ client, cursor }: ParseContext): Command {
  if (cursor.at('UNIQUE')) {
    throw cursor.error('not_supported', 'A lake table has no unique index. Give it a primary key.');
  }
  cursor.fragment('an index');
  return plainCommand(() => {
    const message = 'No index was made: lake tables are searched by their keys, partitions and file statistics.';
    client.notify([{ severity: 'warning', message }]);
    return 'CREATE INDEX';
  });
}

/** Maintenance scripts send it as a matter of course. It changes no result, so it is skipped with a warning. */
export function parseVacuum({ client, cursor }: ParseContext): Command {
  while (!cursor.done) cursor.next();
  return plainCommand(() => {
    const message =
      "VACUUM does nothing: writers compact and expire by themselves. To compact now, CALL sys.compact('table').";
    client.notify([{ severity: 'warning', message }]);
    return 'VACUUM';
  });
}
