import { LochanError } from '@lochan/core/internal';
import { quoteName, quoteText } from '@lochan/engine-duckdb/internal';
import { type SessionState, throwIfCancelled } from './state.js';
import { StreamScope } from './stream-scope.js';

/** Opens a stream's own connection, with the session's DuckDB settings. It closes with the session or on `stop`. */
export async function openStreamScope(session: SessionState, stop?: AbortSignal): Promise<StreamScope> {
  throwIfCancelled(stop);
  const scope = new StreamScope(await session.engine.instance.connect(), session.streams, stop);
  await scope.runOrClose(async () => {
    if (session.isClosing) throw new LochanError('wrong_state', 'The session is closed. Open another.');
    const local =
      "SELECT name, value FROM duckdb_settings() WHERE lower(name) IN (SELECT unnest(string_split($1, ',')))";
    const names = [...session.settings.values].flatMap(([key, { native }]) => (native ? [key] : []));
    if (names.length === 0) return;
    const read = async ({ connection }: Pick<SessionState, 'connection'>) =>
      (await connection.runAndReadAll(local, [names.join()])).getRows();
    const own = new Map((await read(scope)) as [string, string][]);
    for (const [name, value] of (await read(session)) as [string, string][])
      if (own.get(name) !== value) await scope.connection.run(`SET ${quoteName(name)} = ${quoteText(value)}`);
  });
  return scope;
}
