import {
  bigintAt,
  encodeJson,
  type JsonObject,
  numberAt,
  optionalAt,
  textAt,
  textMapAt,
} from '../../storage/json-file.js';

const COMMIT_KINDS = ['APPEND', 'COMPACT', 'OVERWRITE', 'ANALYZE'] as const;
export type CommitKind = (typeof COMMIT_KINDS)[number];

/** The commit identifier of a batch write. */
export const BATCH_IDENTIFIER = 2n ** 63n - 1n;

/** One committed state of a branch. Record counts are of stored rows, before any merge. */
export interface Snapshot {
  readonly id: number;
  readonly schemaId: number;
  readonly baseManifestList: string;
  readonly baseManifestListSize?: number;
  /** Its name is unique, so it tells this snapshot from any other that has had the same id. */
  readonly deltaManifestList: string;
  readonly deltaManifestListSize?: number;
  readonly changelogManifestList?: string;
  readonly changelogManifestListSize?: number;
  readonly indexManifest?: string;
  readonly commitUser: string;
  readonly commitIdentifier: bigint;
  readonly commitKind: CommitKind;
  readonly timeMillis: number;
  readonly totalRecordCount?: number;
  readonly deltaRecordCount?: number;
  readonly changelogRecordCount?: number;
  readonly watermark?: bigint;
  readonly statistics?: string;
  readonly properties?: Readonly<Record<string, string>>;
  readonly nextRowId?: bigint;
  /** The file as it was read, with the keys that only other implementations know. */
  readonly json?: JsonObject;
}

export function snapshotFromJson(json: JsonObject): Snapshot {
  const commitKind = COMMIT_KINDS.find((kind) => kind === json.commitKind);
  if (!commitKind) throw new Error(`its commit kind is ${json.commitKind}`);
  return {
    id: numberAt(json, 'id'),
    schemaId: numberAt(json, 'schemaId'),
    baseManifestList: textAt(json, 'baseManifestList'),
    baseManifestListSize: optionalAt(json, 'baseManifestListSize', numberAt),
    deltaManifestList: textAt(json, 'deltaManifestList'),
    deltaManifestListSize: optionalAt(json, 'deltaManifestListSize', numberAt),
    changelogManifestList: optionalAt(json, 'changelogManifestList', textAt),
    changelogManifestListSize: optionalAt(json, 'changelogManifestListSize', numberAt),
    indexManifest: optionalAt(json, 'indexManifest', textAt),
    commitUser: textAt(json, 'commitUser'),
    commitIdentifier: bigintAt(json, 'commitIdentifier'),
    commitKind,
    timeMillis: numberAt(json, 'timeMillis'),
    totalRecordCount: optionalAt(json, 'totalRecordCount', numberAt),
    deltaRecordCount: optionalAt(json, 'deltaRecordCount', numberAt),
    changelogRecordCount: optionalAt(json, 'changelogRecordCount', numberAt),
    watermark: optionalAt(json, 'watermark', bigintAt),
    statistics: optionalAt(json, 'statistics', textAt),
    properties: optionalAt(json, 'properties', textMapAt),
    nextRowId: optionalAt(json, 'nextRowId', bigintAt),
    json,
  };
}

export function snapshotToJson({ json, ...known }: Snapshot): JsonObject {
  const { tagCreateTime: _created, tagTimeRetained: _retained, ...foreign } = json ?? { version: 3, logOffsets: {} };
  return { ...foreign, ...known };
}

export function encodeSnapshot(snapshot: Snapshot): Uint8Array {
  return encodeJson(snapshotToJson(snapshot));
}

/** Whether both are the same commit. Ids alone do not tell, as rollback and fast-forward reuse them. */
export function isSameSnapshot(a: Snapshot | undefined, b: Snapshot | undefined): boolean {
  return a?.id === b?.id && a?.deltaManifestList === b?.deltaManifestList;
}
