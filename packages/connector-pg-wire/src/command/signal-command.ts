import { is, type StatementSource } from '@lochan/sql/internal';
import type { Client } from '../client/client.js';
import type { Binding, Completion } from '../client/command.js';
import { binaryToText } from '../decode/binary-input.js';
import { formatAt } from '../protocol/frontend.js';
import { encodedBatch } from '../rows/batch.js';
import { fixedSource, RowStream } from '../rows/row-stream.js';
import { pgType } from '../types/pg-type.js';

function idText({ kind, text }: StatementSource['tokens'][number], { values: [value, more] }: Binding): string {
  if (kind === 'number') return text;
  if (text !== '$1' || !value?.bytes || more) return '';
  if (value.format === 'text') return value.bytes.toString();
  return value.bytes.length === 4 ? binaryToText(value.bytes, pgType('int4')) : '';
}

/**
 * Answers a plain `SELECT pg_cancel_backend(id)` or `pg_terminate_backend(id)` without the mirror, which may be busy
 * with the very query that is to be cancelled. Undefined for any other statement.
 */
export function signalDirectly(client: Client, { tokens }: StatementSource, binding: Binding): Completion | undefined {
  const [select, call, open, argument, close, rest] = tokens;
  const isCall = is(select, 'SELECT') && is(open, '(') && is(close, ')') && !rest;
  if (!isCall || !argument || !is(call, 'PG_CANCEL_BACKEND', 'PG_TERMINATE_BACKEND')) return undefined;
  const id = idText(argument, binding);
  if (!/^\d{1,9}$/.test(id)) return undefined;
  const action = is(call, 'PG_CANCEL_BACKEND') ? 'cancel' : 'terminate';
  const isFound = client.shared.backends.signal(client.user, action, Number(id));
  const value =
    formatAt(binding.formats, 0) === 'binary' ? Buffer.of(Number(isFound)) : Buffer.from(isFound ? 't' : 'f');
  const column = { name: `pg_${action}_backend`, oid: pgType('bool').oid, size: 1, modifier: -1 };
  const rows = new RowStream([column], fixedSource(encodedBatch([[value]], binding.formats)));
  return { rows, tag: (sent) => `SELECT ${sent}` };
}
