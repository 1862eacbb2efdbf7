import { type ColumnBatch, columnBytes, required, sumOf } from '@lochan/core/internal';
import { runOnWorker, THREAD_COUNT } from './pool.js';
import type { FormatSettings } from './tasks.js';

/** The rows that workers hold or that wait for one take about this much memory at most. */
const MAX_PENDING_BYTES = 256 << 20;

/** Small arrays are left to be copied: they may share Node's pool of memory, which cannot move. */
function collectBuffers(value: unknown, buffers: Set<ArrayBuffer>): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value)) {
    if (value.byteLength >= Buffer.poolSize / 2) buffers.add(value.buffer as ArrayBuffer);
  } else if (typeof value === 'object' && value !== null)
    for (const inner of Object.values(value)) collectBuffers(inner, buffers);
  return buffers;
}

/** Gives at least one piece, so that a file without rows is written too. */
async function* groupIntoPieces(batches: AsyncIterable<ColumnBatch>, pieceBytes: number) {
  let piece: ColumnBatch[] = [];
  let room = pieceBytes;
  for await (const batch of batches) {
    const bytes = batch.rowCount + sumOf(batch.columns, columnBytes);
    if (bytes > room && piece.length > 0) {
      yield piece;
      [piece, room] = [[], pieceBytes];
    }
    piece.push(batch);
    room -= bytes;
  }
  yield piece;
}

/** Has workers write runs of batches as small files, and gives those in order. The batches' memory goes to the workers. */
export async function* encodePieces(
  batches: AsyncIterable<ColumnBatch>,
  settings: FormatSettings,
  pieceBytes: number,
): AsyncIterable<Uint8Array> {
  const mostPending = Math.min(2 * THREAD_COUNT, Math.floor(MAX_PENDING_BYTES / pieceBytes) - 1);
  const pending: Promise<Uint8Array[]>[] = [];
  const next = async () => required((await required(pending.shift()))[0]);
  for await (const piece of groupIntoPieces(batches, pieceBytes)) {
    const encoding = runOnWorker({ kind: 'encode', ...settings, batches: piece }, [
      ...collectBuffers(piece, new Set()),
    ]);
    // Its failure is reported when its turn comes, unless an earlier one has ended the file.
    encoding.catch(() => undefined);
    if (pending.push(encoding) > mostPending) yield await next();
  }
  while (pending.length > 0) yield await next();
}
