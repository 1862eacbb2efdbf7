import { BATCH_IDENTIFIER, LochanError } from '@lochan/core/internal';
import type { ArrowData } from '@lochan/engine-duckdb/internal';
import { openStreamScope } from '../session/open-stream-scope.js';
import type { SessionState } from '../session/state.js';
import type { StreamWriter, StreamWriterOptions } from '../session/stream-api.js';
import { TableWriter } from '../statements/streaming/table-writer.js';
import { insertStatement } from './composed-statements.js';
import { writeArrow, writeObjects } from './write-given-rows.js';

function checkpointIdentifier(id: bigint | number | undefined): bigint | undefined {
  if (id === undefined) return undefined;
  if ((typeof id === 'bigint' || Number.isSafeInteger(id)) && id >= 0 && id < BATCH_IDENTIFIER) return BigInt(id);
  throw new LochanError('invalid_argument', `A checkpoint's id must be a whole number from 0 to 2^63 - 2, not ${id}.`);
}

/** Opens a writer, which first retracts from the log whatever its last run left uncommitted. */
export async function openStreamWriter(
  session: SessionState,
  table: string,
  { commitUser: user, mode = 'append', options = {}, onNotice }: StreamWriterOptions,
): Promise<StreamWriter> {
  if (mode !== 'append' && mode !== 'complete')
    throw new LochanError('invalid_argument', `A stream writer's mode is append or complete, not ${mode}.`);
  const notify = (message: string) => onNotice?.({ severity: 'notice', message });
  const statement = insertStatement(table, '', false, options);
  const scope = await openStreamScope(session);
  const writer = await scope.runOrClose(async () => {
    const own = { ...session, connection: scope.connection };
    const opened = await TableWriter.open(own, {
      statement,
      user,
      isComplete: mode === 'complete',
      signal: scope.signal,
      notify,
    });
    scope.onClose(() => opened.close());
    return opened;
  });
  return {
    get lastCheckpoint() {
      return writer.last && { id: writer.last.identifier, state: writer.last.state };
    },
    write: (rows) =>
      scope.runExclusive(() =>
        Array.isArray(rows)
          ? writeObjects(writer, scope.workspace, rows, notify)
          : writeArrow(writer, rows as ArrowData, notify),
      ),
    checkpoint: ({ id, state } = {}) => scope.runExclusive(() => writer.checkpoint(checkpointIdentifier(id), state)),
    close: () => scope.close(),
  };
}
