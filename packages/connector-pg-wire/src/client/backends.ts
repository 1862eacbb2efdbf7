import { LochanError } from '@lochan/core';
import type { StatementSource } from '@lochan/sql';
import { ACTIVITY_SETTING, BACKENDS_SETTING, type BackendAction } from '../mirror/activity-ddl.js';
import { CLIENT_OID, DATABASE_OID } from '../mirror/base-image.js';
import type { TransactionStatus } from '../protocol/backend.js';
import { withoutSecrets } from './without-secrets.js';

/** As Postgres's `track_activity_query_size`. */
const MAX_QUERY_LENGTH = 1024;
const IDLE_STATES = { idle: 'idle', active: 'idle in transaction', failed: 'idle in transaction (aborted)' } as const;

/** A connection's running or last statement. Times are milliseconds since 1970. */
export interface Activity {
  readonly source: StatementSource | undefined;
  readonly start: number;
  /** When its transaction began. */
  readonly transactionStart: number;
  /** Undefined while it runs. */
  end?: number;
}

/** An authenticated connection, as others see it. */
export interface Backend {
  readonly id: number;
  readonly user: string;
  readonly catalog: string;
  readonly start: number;
  readonly address: { readonly host: string | undefined; readonly port: number | undefined };
  readonly applicationName: string;
  readonly transactionStatus: TransactionStatus;
  readonly activity: Activity | undefined;
  /** Makes the running statement, if any, fail: by default as cancelled by the user. */
  cancel(reason?: LochanError): void;
  /** Closes the connection after the current request is answered or, with `now`, at once. */
  end(reason: LochanError, now: boolean): void;
}

/** The error for a connection that an administrator ends. */
export const terminated = (): LochanError =>
  new LochanError('shutting_down', 'terminating connection due to administrator command');

function activityRow(backend: Backend, catalog: string): object {
  const { activity, transactionStatus, address } = backend;
  const time = (millis: number | undefined) => millis && new Date(millis);
  const isRunning = activity !== undefined && activity.end === undefined;
  const query = activity?.source ? withoutSecrets(activity.source).slice(0, MAX_QUERY_LENGTH) : '';
  return {
    datid: backend.catalog === catalog ? DATABASE_OID : undefined,
    datname: backend.catalog,
    pid: backend.id,
    usesysid: CLIENT_OID,
    usename: backend.user,
    application_name: backend.applicationName,
    client_addr: address.host?.replace(/%.*/, ''),
    client_port: address.port,
    backend_start: time(backend.start),
    xact_start: isRunning || transactionStatus !== 'idle' ? time(activity?.transactionStart) : undefined,
    query_start: time(activity?.start),
    state_change: time(activity?.end ?? activity?.start ?? backend.start),
    state: isRunning ? 'active' : IDLE_STATES[transactionStatus],
    // The cut may have split a surrogate pair, which Postgres's JSON refuses.
    query: query.replace(/\p{Surrogate}$/u, ''),
    backend_type: 'client backend',
  };
}

/** The open connections of a server, by `pg_backend_pid()`. A user sees and signals only their own. */
export class Backends extends Map<number, Backend> {
  /** The mirror's settings from which a query of this client gets pg_stat_activity. */
  mirrorSettings({ user, catalog }: Pick<Backend, 'user' | 'catalog'>): Record<string, string> {
    const rows = [...this.values()].filter((other) => other.user === user).map((own) => activityRow(own, catalog));
    return { [ACTIVITY_SETTING]: JSON.stringify(rows), [BACKENDS_SETTING]: `{${[...this.keys()].join()}}` };
  }

  /** Does `pg_cancel_backend` or `pg_terminate_backend` for `user`. False if there is no such connection. */
  signal(user: string, action: BackendAction, id: number): boolean {
    const target = this.get(id);
    if (!target) return false;
    if (target.user !== user)
      throw new LochanError(
        'permission_denied',
        "permission denied: only a user's own connections can be cancelled or terminated",
      );
    if (action === 'cancel') target.cancel();
    else target.end(terminated(), true);
    return true;
  }
}
