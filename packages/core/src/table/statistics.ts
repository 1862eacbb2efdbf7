import { LochanError } from '../base/error/lochan-error.js';
import type { Snapshot } from '../metadata/snapshot/snapshot.js';
import {
  encodeJson,
  isJsonObject,
  type JsonObject,
  numberAt,
  optionalAt,
  readJson,
  textAt,
} from '../storage/json-file.js';
import type { Table } from './table.js';

/** The bounds are text as Paimon stores it: a DATE is its day number. */
export interface StoredColumnStatistics {
  readonly colId: number;
  readonly distinctCount?: number;
  readonly min?: string;
  readonly max?: string;
  readonly nullCount?: number;
  readonly avgLen?: number;
  readonly maxLen?: number;
}

/** What an ANALYZE found. Later snapshots of the same schema carry it on, so it may be out of date. */
export interface Statistics {
  readonly snapshotId: number;
  readonly schemaId: number;
  /** Of the rows as a query sees them. */
  readonly rowCount?: number;
  readonly byteSize?: number;
  /** By the column's name in that schema. */
  readonly columns: ReadonlyMap<string, StoredColumnStatistics>;
}

function columnFromJson(json: unknown): StoredColumnStatistics {
  if (!isJsonObject(json)) throw new Error("a column's statistics are not an object");
  return {
    colId: numberAt(json, 'colId'),
    distinctCount: optionalAt(json, 'distinctCount', numberAt),
    min: optionalAt(json, 'min', textAt),
    max: optionalAt(json, 'max', textAt),
    nullCount: optionalAt(json, 'nullCount', numberAt),
    avgLen: optionalAt(json, 'avgLen', numberAt),
    maxLen: optionalAt(json, 'maxLen', numberAt),
  };
}

function statisticsFromJson(json: JsonObject): Statistics {
  const columns = Object.entries(isJsonObject(json.colStats) ? json.colStats : {});
  return {
    snapshotId: numberAt(json, 'snapshotId'),
    schemaId: numberAt(json, 'schemaId'),
    rowCount: optionalAt(json, 'mergedRecordCount', numberAt),
    byteSize: optionalAt(json, 'mergedRecordSize', numberAt),
    columns: new Map(columns.map(([name, column]) => [name, columnFromJson(column)])),
  };
}

/** The column statistics as a JSON object, keyed by column name. */
export function columnsToJson({ columns }: Statistics): JsonObject {
  return Object.fromEntries(columns);
}

export function encodeStatistics(statistics: Statistics): Uint8Array {
  const { snapshotId, schemaId, rowCount: mergedRecordCount, byteSize: mergedRecordSize } = statistics;
  return encodeJson({ snapshotId, schemaId, mergedRecordCount, mergedRecordSize, colStats: columnsToJson(statistics) });
}

/** The ANALYZE statistics that the snapshot names, or undefined if it has none. */
export async function readStatistics(table: Table, snapshot: Snapshot | undefined): Promise<Statistics | undefined> {
  if (snapshot?.statistics === undefined) return undefined;
  const path = table.paths.statisticsFile(snapshot.statistics);
  const statistics = await readJson(table.storage, path, statisticsFromJson);
  if (statistics) return statistics;
  throw new LochanError('file_not_found', `The statistics file ${path} is missing. Run ANALYZE TABLE again.`);
}
