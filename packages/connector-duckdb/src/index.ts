// The SQL session over a warehouse, and attach(). Its folders:
//   api/         openSession, the session classes, and the loop that executes, commits and retries a statement
//   session/     the public types, and a session's state: catalogs, settings, transaction, open tables, confinement
//   planner/     rewrites a query on lake tables into DuckDB's SQL, and finds the filters that prune files
//   statements/  a handler for each statement: ddl/, dml/ (INSERT, ON CONFLICT, MERGE INTO...), show/ and streaming/
//   attach/      shows a warehouse as read-only views in a DuckDB that the caller owns
export { openSession } from './api/lake.js';
export { type Attachment, type AttachOptions, attach } from './attach/attach.js';
export type * from './session/api.js';
export type * from './session/stream-api.js';
