import { LochanError } from '@lochan/core';
import { type Cursor, is } from '@lochan/sql/internal';
import type { Client } from '../client/client.js';
import { type Command, completed, plainCommand } from '../client/command.js';
import { SKIP_ROWS } from '../rows/row-layout.js';
import type { Rows } from '../rows/row-stream.js';
import { objectName, type ParseContext, sourceOf } from './sub-statement.js';

export function parseDeclare({ client, cursor, inner }: ParseContext): Command {
  const name = objectName(cursor);
  let binary = false;
  while (!cursor.accept('CURSOR')) {
    if (cursor.accept('BINARY')) binary = true;
    else if (!cursor.acceptAny('NO', 'SCROLL', 'INSENSITIVE', 'ASENSITIVE')) throw cursor.expected('CURSOR');
  }
  const hold = cursor.accept('WITH', 'HOLD');
  cursor.accept('WITHOUT', 'HOLD');
  cursor.expect('FOR');
  const tokens = cursor.fragment('a query', () => cursor.at('FOR', 'READ', 'ONLY'));
  cursor.accept('FOR', 'READ', 'ONLY');
  const source = sourceOf(cursor.script, tokens);
  const command = inner(source);
  if (command.effect !== 'reads') throw cursor.error('syntax_error', 'A cursor is for a query.', tokens[0]?.offset);
  return {
    parameterCount: command.parameterCount,
    effect: 'reads',
    describe: async (signal) => ({ ...(await command.describe(signal)), columns: undefined }),
    async run({ values }, signal) {
      if (!hold && client.session.transactionStatus === 'idle') {
        throw new LochanError('no_transaction', 'DECLARE CURSOR can only be used in transaction blocks');
      }
      client.portals.checkCanAdd(name);
      const binding = { values, formats: binary ? (['binary'] as const) : [] };
      const completion = await command.run(binding, signal);
      client.portals.add(name, { statement: { source, command }, binding, hold, completion });
      return completed('DECLARE CURSOR');
    },
  };
}

/** How many rows to go forward. */
function parseCount(cursor: Cursor): number {
  const isName = cursor.peek(1) === undefined;
  if (!isName && is(cursor.peek(), 'PRIOR', 'FIRST', 'LAST', 'ABSOLUTE', 'RELATIVE', 'BACKWARD', '-')) {
    throw cursor.error('not_supported', 'A cursor can only go forward. Use FETCH NEXT, FETCH n or FETCH ALL.');
  }
  if (!isName) cursor.acceptAny('FORWARD', 'NEXT');
  const count = cursor.accept('ALL') ? Infinity : cursor.peek()?.kind === 'number' ? cursor.integer() : 1;
  cursor.acceptAny('FROM', 'IN');
  return count;
}

function rowsOf(client: Client, name: string): Rows {
  const rows = client.portals.get(name).completion?.rows;
  if (!rows) throw new LochanError('wrong_state', `The portal "${name}" has no rows to fetch.`);
  return rows;
}

/** The next `count` rows. Closing them leaves the cursor open. */
function nextRows(rows: Rows, count: number): Rows {
  let left = count;
  return {
    columns: rows.columns,
    async send(channel, layout, limit, signal) {
      const sent = await rows.send(channel, layout, Math.min(limit, left), signal);
      left -= sent;
      return sent;
    },
    close() {},
  };
}

export function parseFetch({ client, cursor }: ParseContext): Command {
  const count = parseCount(cursor);
  const name = objectName(cursor);
  return {
    parameterCount: 0,
    effect: 'reads',
    describe: async () => ({ oids: [], columns: rowsOf(client, name).columns }),
    run: async () => ({
      rows: nextRows(rowsOf(client, name), count),
      formats: client.portals.get(name).binding.formats,
      tag: (sent) => `FETCH ${sent}`,
    }),
  };
}

export function parseMove({ client, cursor }: ParseContext): Command {
  const count = parseCount(cursor);
  const name = objectName(cursor);
  return plainCommand(
    async (signal) => `MOVE ${await rowsOf(client, name).send(client.channel, SKIP_ROWS, count, signal)}`,
  );
}

export function parseClose({ client, cursor }: ParseContext): Command {
  const name = cursor.accept('ALL') ? undefined : objectName(cursor);
  return plainCommand(() => {
    if (name === undefined) client.portals.closeAll();
    else if (client.portals.get(name)) client.portals.close(name);
    return name === undefined ? 'CLOSE CURSOR ALL' : 'CLOSE CURSOR';
  });
}
