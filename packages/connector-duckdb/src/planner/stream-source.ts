import { type Field, LochanError, type Table } from '@lochan/core/internal';
import { datumsSql } from '@lochan/engine-duckdb/internal';
import { RUNTIME_MODE } from '../session/setting-definitions.js';
import type { StatementContext } from '../session/state.js';
import type { LakeSource } from './source.js';

/** The view through which a planned query reads the current batch of its stream. */
export const BATCH_VIEW = 'temp.main.lochan_batch';

const STREAM_IN_BATCH = Symbol('a stream');

/** Whether the table's options or the session's runtime mode ask to read the table as a stream. */
export function isStreamed({ session }: StatementContext, { options }: Table): boolean {
  if (options.raw.streaming !== undefined) return options.get('streaming');
  return session.settings.get(RUNTIME_MODE) === 'streaming' || options.get('arctic.read.mode') === 'log';
}

/** Whether a statement failed only because it was planned as a batch, and reads a stream. */
export function isStreamInBatchError(error: unknown): boolean {
  return error instanceof LochanError && error.cause === STREAM_IN_BATCH;
}

/** A source that reads the current batch of a table's stream. `fields` may start with `rowkind`. */
export function streamSource({ streams, mode }: StatementContext, table: Table, fields: readonly Field[]): LakeSource {
  if (!streams) {
    throw new LochanError(
      'not_supported',
      `Only SELECT and INSERT can read ${table.displayName} as a stream. SET ${RUNTIME_MODE} = batch.`,
      { cause: STREAM_IN_BATCH },
    );
  }
  const read = async () => {
    if (streams === 'empty' || mode !== 'execute') return { sql: datumsSql(fields, []) };
    streams.push({ table, rowKinds: fields.length > table.schema.fields.length });
    return { sql: `SELECT * FROM ${BATCH_VIEW}` };
  };
  return { label: table.displayName, fields, prunable: [], read };
}
