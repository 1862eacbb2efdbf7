import { splitScript } from '@lochan/sql';
import type { Client } from '../client/client.js';
import { NO_BINDING } from '../client/command.js';
import { parseCommand } from '../command/parse-command.js';
import { commandComplete, emptyMessage, rowDescription } from '../protocol/backend.js';
import { fieldsLayout } from '../rows/row-layout.js';
import type { StatementRunner } from './statement-runner.js';

/** Runs the statements of a Query message. Several make one transaction, unless they say otherwise. */
export async function simpleQuery(client: Client, runner: StatementRunner, script: string): Promise<void> {
  const { channel, session } = client;
  client.statements.remove('');
  client.portals.close('');
  const sources = splitScript(script);
  if (sources.length === 0) emptyMessage(channel.out, 'EmptyQueryResponse');
  for (const source of sources) {
    await runner.run(source, async (cancel) => {
      const command = parseCommand(client, source);
      runner.checkTransaction(command);
      if (sources.length > 1 && command.effect === 'writes') session.beginImplicit();
      const { rows, formats = [], tag } = await command.run(NO_BINDING, cancel);
      let sent = 0;
      try {
        if (rows) rowDescription(channel.out, rows.columns, formats);
        sent = (await rows?.send(channel, fieldsLayout('D', rows.columns.length, formats), Infinity, cancel)) ?? 0;
      } finally {
        rows?.close();
      }
      await client.syncSearchPath();
      commandComplete(channel.out, tag(sent));
      return tag(sent);
    });
    if (channel.isFull) await channel.flush();
  }
}
