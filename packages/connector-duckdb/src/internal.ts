// What the other Lochan packages share. It is no part of the public API, and changes with any release.
// index.ts has the map of this package's folders.

export { Lake } from './api/lake.js';
export { LakeSession } from './api/lake-session.js';
export { selectPartitions } from './planner/select-partitions.js';
export type { ResultColumn, Session } from './session/api.js';
export {
  asText,
  type ChunkStream,
  type Description,
  type InspectedTable,
  type Inspector,
  type ListedTable,
  type Outcome,
  type Parameter,
  type SettingDefinition,
} from './session/host-api.js';
export type { Notice } from './session/notice.js';
export type { StreamWriter } from './session/stream-api.js';
export { isVolatile } from './statements/ddl/column-definition.js';
