/**
 * The Postgres protocol over a lake session, and procedures in Spark's shape. From the socket inwards:
 *
 * - `server/`      serve(): options, listening, the open connections, metrics
 * - `auth/`        users and SCRAM
 * - `protocol/`    messages as bytes, and the socket with back-pressure
 * - `connection/`  one client's message loop: simple and extended queries, timeouts, cancelling, errors
 * - `client/`      one client's state: settings, prepared statements, portals
 * - `command/`     a statement as a `Command`, run by the lake, the catalog mirror or the connection itself
 * - `guard/`       the statements, functions and tables that a client may use
 * - `syntax/`      the parse tree of queries and expressions: Postgres's grammar, with DuckDB's additions
 * - `translate/`   from that tree to DuckDB's SQL, with names bound to typed columns. Start at `statement.ts`
 * - `functions/`   the table of Postgres's functions and operators, and the choice among overloads
 * - `values/`      translated expressions: types, literals, casts and comparisons
 * - `runtime/`     what DuckDB cannot compute as Postgres does: jsonb, formats, input and regular expressions
 * - `parameters/`  the types of parameters, and their values as literals
 * - `mirror/`      pg_catalog and information_schema, answered by PGlite with an empty table for each lake table
 * - `copy/`        COPY's text, CSV and binary formats
 * - `rows/`        results, streamed in batches
 * - `encode/`, `decode/`, `types/`  values to and from Postgres's text and binary formats
 * - `bridge/`      openProcedureBridge()
 *
 * Contracts: a `Command` can be described without running, and run many times. `Rows` are read once, in one go or in
 * pieces, no faster than the client takes them.
 */
export type { ServerUser } from './auth/accounts.js';
export {
  openProcedureBridge,
  type ProcedureArgument,
  type ProcedureBridge,
  type ProcedureBridgeOptions,
  type ProcedureParameter,
  type RowProcedure,
} from './bridge/procedure-bridge.js';
export type { StatementRecord } from './connection/statement-runner.js';
export type { Server, ServerLimits, ServerOptions } from './server/options.js';
export { serve } from './server/serve.js';
