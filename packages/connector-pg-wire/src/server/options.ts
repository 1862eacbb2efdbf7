import type { OptionMap } from '@lochan/core';
import type { ServerUser } from '../auth/accounts.js';
import type { StatementRecord } from '../connection/statement-runner.js';

/** Past each of these the server refuses, with an error that names the limit. */
export interface ServerLimits {
  /** Clients at once. Default 100. */
  readonly connections?: number;
  /** Bytes in one protocol message, which bounds a statement with its parameters. Default 64 MiB. */
  readonly messageBytes?: number;
  /** Milliseconds from connecting to being authenticated. Default 10,000. */
  readonly startupMillis?: number;
  /** Milliseconds that a statement may run. A client's `statement_timeout` can only lower it. Default: no limit. */
  readonly statementMillis?: number;
  /** DuckDB's memory for all clients together, such as `4GB`. Default: DuckDB's, 80% of the machine's. */
  readonly memory?: string;
}

/** What a server serves, where, and to whom. */
export interface ServerOptions {
  /** The warehouse's folder or address. */
  readonly warehouse: string;
  /** Paimon's catalog options. */
  readonly catalogOptions?: OptionMap;
  /** Further catalogs by name, each with the options of CREATE CATALOG. Clients cannot add any. */
  readonly catalogs?: Readonly<Record<string, OptionMap>>;
  /** DuckDB's start-up options, such as `threads`. */
  readonly duckdbOptions?: OptionMap;
  /** Default `127.0.0.1`. Any address but a loopback one needs `users`. */
  readonly host?: string;
  /** Default 5432; 0 takes a free port. */
  readonly port?: number;
  /** With users, each client must prove a password by SCRAM-SHA-256. Without, any name is let in. */
  readonly users?: readonly ServerUser[];
  /** Makes every client read-only. */
  readonly readOnly?: boolean;
  /** A certificate chain and its key, in PEM. Clients that do not use TLS are then refused, unless `optional`. */
  readonly tls?: { readonly cert: string | Buffer; readonly key: string | Buffer; readonly optional?: boolean };
  readonly limits?: ServerLimits;
  /** Called once for each statement. */
  readonly onStatement?: (record: StatementRecord) => void;
  /** Called with failures that no client is told of, such as those of background compaction. */
  readonly onError?: (error: Error) => void;
  /** Serves `/health` and Prometheus's `/metrics` over HTTP. The host defaults to `127.0.0.1`. */
  readonly monitoring?: { readonly host?: string; readonly port: number };
  /** Compacts and expires after a commit has been acknowledged, rather than before. Default true. */
  readonly backgroundMaintenance?: boolean;
}

/** A running server. */
export interface Server {
  readonly host: string;
  readonly port: number;
  /** Where `/health` and `/metrics` are, if `monitoring` was asked for. */
  readonly monitoringPort: number | undefined;
  /**
   * Stops listening, gives running statements `graceMillis` (default 5,000) to end, cancels the rest, rolls back open
   * transactions and tells each client why. Call it on SIGTERM: the server installs no signal handler.
   */
  close(options?: { readonly graceMillis?: number }): Promise<void>;
}
