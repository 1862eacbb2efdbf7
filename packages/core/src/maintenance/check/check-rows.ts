import { groupBy } from '../../base/collection/group-by.js';
import { bucketId, HASH_INDEX } from '../../metadata/manifest/entries.js';
import { type KeyRange, keyRangeOf } from '../../scan/key-ranges.js';
import { liveFiles, liveIndexes } from '../../scan/live-files.js';
import { type PlannedFile, planFiles } from '../../scan/scan-plan.js';
import { fixedBucket } from '../../schema/binary-row/murmur-hash.js';
import { compareRows } from '../../schema/types/datum.js';
import { BucketHashes } from '../../table/index/bucket-hashes.js';
import { readDeletions } from '../../table/index/deletion-vectors.js';
import { readIndexFile } from '../../table/index/index-file.js';
import type { Table } from '../../table/table.js';
import type { TableView } from '../../table/table-view.js';
import { problemsOf } from './finding.js';

/** Whether a row whose bucket columns have this hash belongs in the file's bucket. */
export type BucketTest = (hash: number) => boolean;

/** What a data file really holds. Without a key, only `rowCount` and `misplacedRows` tell anything. */
export interface InspectedRows {
  readonly rowCount: number;
  readonly misplacedRows: number;
  /** Rows whose key is not above that of the row before. */
  readonly misorderedRows: number;
  readonly retractions: number;
  /** The first key and the last. */
  readonly keys: KeyRange;
  readonly maxSequence: bigint;
}

/** Reads every value of a data file, deleted rows too. `table` has the file's own schema. */
export type RowInspector = (table: Table, file: PlannedFile, belongs: BucketTest | undefined) => Promise<InspectedRows>;

async function bucketTestOf(view: TableView, first: PlannedFile): Promise<BucketTest | undefined> {
  const { table } = view;
  const { bucketMode, hasHashedBuckets } = table.shape;
  if (hasHashedBuckets) return (hash) => fixedBucket(hash, first.totalBuckets) === first.bucket;
  if (bucketMode !== 'dynamic') return undefined;
  const index = (await liveIndexes(view)).find(
    (one) => one.indexType === HASH_INDEX && bucketId(one) === bucketId(first),
  );
  const hashes = index ? BucketHashes.fromBytes(await readIndexFile(table, index)) : new BucketHashes();
  return (hash) => hashes.has(hash);
}

function disagreements(table: Table, planned: PlannedFile, facts: InspectedRows): string[] {
  const { rowCount, deleteRowCount, maxSequence } = planned.file;
  const faults = [
    facts.rowCount !== rowCount && `holds ${facts.rowCount} rows, and its manifest says ${rowCount}`,
    facts.misplacedRows > 0 && `holds ${facts.misplacedRows} rows that do not belong in bucket ${planned.bucket}`,
  ];
  if (table.shape.isKeyed && facts.rowCount > 0) {
    const { min, max } = keyRangeOf(table, planned);
    const isOutside = compareRows(facts.keys.min, min) < 0 || compareRows(facts.keys.max, max) > 0;
    faults.push(
      facts.misorderedRows > 0 && `holds ${facts.misorderedRows} keys that are repeated or out of order`,
      isOutside && 'holds keys outside the range that its manifest gives',
      facts.maxSequence > maxSequence && 'holds sequence numbers above those that its manifest gives',
      facts.retractions !== (deleteRowCount ?? facts.retractions) &&
        `holds ${facts.retractions} delete rows, and its manifest says ${deleteRowCount}`,
    );
  }
  return faults.flatMap((fault) => (fault ? `${table.paths.dataFile(planned)} ${fault}.` : []));
}

/** Reads each data file and deletion vector of the view, and compares it with its manifest entry. */
export async function rowProblems(view: TableView, inspect: RowInspector): Promise<string[]> {
  const { table } = view;
  const problems: string[] = [];
  for (const bucket of groupBy(await planFiles(table, await liveFiles(view), view), bucketId).values()) {
    const belongs = await bucketTestOf(view, bucket[0] as PlannedFile);
    for (const planned of bucket) {
      const asWritten = table.withSchema(planned.schema);
      const look = async () => {
        if (planned.deletions) await readDeletions(table, planned.deletions, planned.file.rowCount);
        return disagreements(asWritten, planned, await inspect(asWritten, planned, belongs));
      };
      problems.push(...(await problemsOf(look)));
    }
  }
  return problems;
}
