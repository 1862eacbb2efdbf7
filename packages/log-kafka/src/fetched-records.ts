import type { LogRecord } from '@lochan/core/internal';
import type { fetchV17, RecordsBatch } from '@platformatic/kafka';

const TRANSACTIONAL = 0x10;
const CONTROL = 0x20;
const ABORT_MARKER = 0;

/** A control record's key is a version and a type, of two bytes each. */
const isAbortMarker = ({ records }: RecordsBatch) => records[0]?.key?.readInt16BE(2) === ABORT_MARKER;

const endOf = (batch: RecordsBatch) => Number(batch.firstOffset) + batch.lastOffsetDelta + 1;

/** Drops control batches and those of aborted transactions, each of which runs from a listed offset to a marker. */
function committedBatches({ records = [], abortedTransactions }: fetchV17.FetchResponsePartition): RecordsBatch[] {
  let ahead = abortedTransactions;
  const aborting = new Set<bigint>();
  return records.filter((batch) => {
    for (const { producerId, firstOffset } of ahead) if (firstOffset < endOf(batch)) aborting.add(producerId);
    ahead = ahead.filter(({ firstOffset }) => firstOffset >= endOf(batch));
    if (batch.attributes & CONTROL) {
      if (isAbortMarker(batch)) aborting.delete(batch.producerId);
      return false;
    }
    return !(batch.attributes & TRANSACTIONAL && aborting.has(batch.producerId));
  });
}

/** One partition's records from `start` on, which may lie inside a batch, and the offset at which to go on. */
export function fetchedRecords(
  answer: fetchV17.FetchResponsePartition,
  start: number,
): { records: LogRecord[]; next: number } {
  const records = committedBatches(answer).flatMap((batch) =>
    batch.records.map(({ key, value, offsetDelta }) => ({
      partition: answer.partitionIndex,
      offset: Number(batch.firstOffset) + offsetDelta,
      key: key?.toString(),
      value: value?.toString() ?? '',
    })),
  );
  const last = answer.records?.at(-1);
  return { records: records.filter(({ offset }) => offset >= start), next: Math.max(start, last ? endOf(last) : 0) };
}
