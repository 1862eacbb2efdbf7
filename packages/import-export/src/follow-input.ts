import { createHash } from 'node:crypto';
import { addAbortSignal, type Readable } from 'node:stream';
import type { LakeSession, Notice, StreamWriter } from '@lochan/connector-duckdb/internal';
import {
  type Field,
  LochanError,
  messageOf,
  type OptionMap,
  parseExactJson,
  toLochanError,
} from '@lochan/core/internal';
import { isRecord } from '@lochan/engine-duckdb/internal';
import { debeziumRows } from './debezium.js';
import { tableReference } from './table-reference.js';

export interface FollowInputOptions {
  /** By default Debezium's events are told from plain rows by their shape. */
  readonly format?: 'jsonl' | 'debezium-json';
  /** With one, a later run that gets the same input again passes over the lines that are committed. */
  readonly commitUser?: string;
  readonly checkpointMillis: number;
  readonly options?: OptionMap;
  /** Ends the import, after a last checkpoint. */
  readonly signal: AbortSignal;
  readonly onNotice: (notice: Notice) => void;
}

/** The whole lines of each piece of input, as it comes. */
async function* linesOf(input: Readable, signal: AbortSignal): AsyncGenerator<string[]> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  const decode = (bytes?: Uint8Array) => {
    try {
      return decoder.decode(bytes, { stream: bytes !== undefined });
    } catch (cause) {
      throw new LochanError('invalid_encoding', 'The input is not UTF-8.', { cause });
    }
  };
  let rest = '';
  try {
    for await (const bytes of addAbortSignal(signal, input)) {
      const lines = (rest + decode(bytes)).split('\n');
      rest = lines.pop() ?? '';
      yield lines;
    }
  } catch (error) {
    if (signal.aborted) return;
    throw error;
  }
  rest += decode();
  if (rest) yield [rest];
}

function rowsOf(line: string, fields: readonly Field[], format: FollowInputOptions['format']) {
  if (line.trim() === '') return [];
  let json: unknown;
  try {
    json = parseExactJson(line);
  } catch (cause) {
    throw new LochanError('bad_file_format', 'This is not JSON. Each line must hold one whole object.', { cause });
  }
  const isForeign = (key: string) => isRecord(json) && key in json && fields.every(({ name }) => name !== key);
  const isEvent =
    json === null || isForeign('payload') || (isRecord(json) && 'op' in json && ['before', 'after'].some(isForeign));
  if (format ? format === 'debezium-json' : isEvent) return debeziumRows(json, fields);
  if (isRecord(json)) return [json];
  throw new LochanError('bad_file_format', 'This is no JSON object.');
}

/** Writes the lines, bisecting on failure so that all before the first bad one are written. Reports each to `done`. */
async function writeLines(
  writer: StreamWriter,
  lines: readonly string[],
  parse: (line: string) => Readonly<Record<string, unknown>>[],
  done: (lines: readonly string[], rowCount: number) => void,
): Promise<void> {
  try {
    const rows = lines.flatMap(parse);
    if (rows.length > 0) await writer.write(rows);
    done(lines, rows.length);
  } catch (error) {
    if (lines.length === 1) throw error;
    const half = lines.length >> 1;
    await writeLines(writer, lines.slice(0, half), parse, done);
    await writeLines(writer, lines.slice(half), parse, done);
  }
}

/** Writes JSON Lines or Debezium events to a table as they come, until the input ends. Gives the number of rows. */
export async function followInput(
  session: LakeSession,
  table: string,
  input: Readable,
  request: FollowInputOptions,
): Promise<number> {
  const { commitUser, options, onNotice, format } = request;
  const { fields } = (await session.resolveTable(tableReference(table))).schema;
  const writer = await session.openWriter(tableReference(table), { commitUser, options, onNotice });
  const committed = writer.lastCheckpoint?.state;
  const toSkip = Number.parseInt(committed ?? '0', 10) || 0;
  const hash = createHash('sha256');
  let [lineCount, rowCount] = [0, 0];
  const state = () => `${lineCount} lines, ${hash.copy().digest('hex').slice(0, 16)}`;
  const done = (lines: readonly string[], rows = 0) => {
    for (const line of lines) hash.update(`${line}\n`);
    [lineCount, rowCount] = [lineCount + lines.length, rowCount + rows];
  };
  const otherInput = () =>
    new LochanError(
      'invalid_argument',
      `${commitUser} has committed ${toSkip} lines, and this input does not start with them. Give the same input from its start, or another commit user.`,
    );

  // A checkpoint must not come between a write and its count.
  let turn: Promise<unknown> = Promise.resolve();
  const inTurn = (work: () => Promise<unknown>) => {
    turn = turn.then(work);
    return turn;
  };
  const checkpoint = async () => lineCount > toSkip && writer.checkpoint({ state: state() });
  let timer: NodeJS.Timeout | undefined;
  const tick = () => {
    timer = undefined;
    inTurn(checkpoint).catch((error) => input.destroy(error));
  };
  try {
    for await (const piece of linesOf(input, request.signal)) {
      const skipped = piece.splice(0, Math.max(0, toSkip - lineCount));
      done(skipped);
      if (skipped.length > 0 && lineCount === toSkip && state() !== committed) throw otherInput();
      if (piece.length === 0) continue;
      await inTurn(() =>
        writeLines(writer, piece, (line) => rowsOf(line, fields, format), done).catch(async (error) => {
          const isKept = await checkpoint().then(
            () => true,
            () => false,
          );
          const kept = isKept ? ' The lines before it are committed.' : '';
          throw new LochanError(toLochanError(error).code, `Line ${lineCount + 1}: ${messageOf(error)}${kept}`, {
            cause: error,
          });
        }),
      );
      timer ??= setTimeout(tick, request.checkpointMillis);
    }
    if (lineCount < toSkip && !request.signal.aborted) throw otherInput();
    await inTurn(checkpoint);
    return rowCount;
  } finally {
    clearTimeout(timer);
    await writer.close();
  }
}
