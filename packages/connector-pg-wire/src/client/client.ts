import type { LakeSession, ResultColumn } from '@lochan/connector-duckdb/internal';
import { required } from '@lochan/core/internal';
import { quoteName } from '@lochan/engine-duckdb/internal';
import type { SessionFacts } from '../functions/definition.js';
import type { FunctionGuard } from '../guard/functions.js';
import type { CatalogMirror } from '../mirror/catalog-mirror.js';
import type { ColumnOrigin } from '../mirror/object-ids.js';
import { type ColumnDescription, parameterStatus, type Report, report } from '../protocol/backend.js';
import type { Channel } from '../protocol/channel.js';
import { type ColumnType, columnTypeOf } from '../types/column-type.js';
import { describeColumn } from '../types/pg-type.js';
import { UTC, type ZoneOffset, zoneOffsets } from '../types/time-zone.js';
import type { Backends } from './backends.js';
import type { HostPaths } from './host-paths.js';
import { Portals, Statements } from './named-objects.js';
import { MESSAGE_LEVELS, REPORTED_SETTINGS } from './settings.js';

/** Who a connection is. `id` is its `pg_backend_pid()`. */
export interface Identity {
  readonly id: number;
  readonly user: string;
  readonly readOnly: boolean;
  /** The name by which the client asked for the Postgres database. */
  readonly catalog: string;
}

/** What all clients of a server share. */
export interface ServerContext {
  readonly mirror: CatalogMirror;
  readonly guard: FunctionGuard;
  readonly messageBytes: number;
  readonly backends: Backends;
  readonly hostPaths: HostPaths;
}

function pathEntries(path: string): string[] {
  return (path.match(/"(?:[^"]|"")*"|[^,\s][^,]*/g) ?? []).map((entry) =>
    entry.startsWith('"') ? entry.slice(1, -1).replaceAll('""', '"') : entry.trim(),
  );
}

/** The state of one authenticated connection. */
export class Client implements SessionFacts {
  readonly statements = new Statements();
  readonly portals = new Portals();
  readonly id: number;
  readonly user: string;
  readonly catalog: string;
  readonly readOnly: boolean;
  /** Settles when an abandoned statement has ended, if the next one must wait for that. */
  abandoned: Promise<unknown> | undefined;
  private readonly reported = new Map<string, string>();
  private zoneInUse = { name: 'UTC', offsets: UTC };
  private lastSynced: { path: string | undefined; database: string };

  constructor(
    identity: Identity,
    readonly channel: Channel,
    readonly session: LakeSession,
    readonly shared: ServerContext,
  ) {
    ({ id: this.id, user: this.user, catalog: this.catalog, readOnly: this.readOnly } = identity);
    this.lastSynced = { path: undefined, database: session.database };
  }

  get schema(): string {
    return this.session.database;
  }

  setting(name: string): string | undefined {
    return this.session.settings.get(name);
  }

  get zone(): ZoneOffset {
    const name = this.setting('TimeZone') ?? 'UTC';
    if (name !== this.zoneInUse.name) this.zoneInUse = { name, offsets: required(zoneOffsets(name)) };
    return this.zoneInUse.offsets;
  }

  /** Keeps the current database and `search_path` equal: a change of either is copied to the other. */
  async syncSearchPath(): Promise<void> {
    const { session } = this;
    const path = this.setting('search_path') ?? '';
    if (path !== this.lastSynced.path) {
      const databases = await session.listDatabases();
      const known = (entry: string) => databases.some((name) => name.toLowerCase() === entry.toLowerCase());
      const first = pathEntries(path).find(known);
      if (first !== undefined) await session.useDatabase(first);
    } else if (session.database !== this.lastSynced.database) {
      await session.settings.set('search_path', quoteName(session.database));
    }
    this.lastSynced = { path: this.setting('search_path'), database: session.database };
  }

  /** The description of a result column. A plain column of a lake table has an `origin`, which gives its type too. */
  describeColumn(
    { name, type }: ResultColumn,
    known: { type?: ColumnType; origin?: ColumnOrigin } = {},
  ): ColumnDescription {
    const { origin } = known;
    const column = describeColumn(name, type, known.type ?? (origin && columnTypeOf(origin.field.type)));
    return origin ? { ...column, ...this.shared.mirror.tableOids.locate(origin) } : column;
  }

  /** Sends an error or a notice, without the server's paths. `sent` is the SQL that it is about. */
  report(told: Report, sent?: string): void {
    report(this.channel.out, { ...told, message: this.shared.hostPaths.hide(told.message, sent) });
  }

  notify(notices: readonly { severity: 'notice' | 'warning'; message: string }[]): void {
    for (const { severity, message } of notices) {
      const least = this.setting('client_min_messages') ?? 'notice';
      if (MESSAGE_LEVELS.indexOf(severity) < MESSAGE_LEVELS.indexOf(least)) continue;
      const level = severity === 'warning' ? 'WARNING' : 'NOTICE';
      this.report({ severity: level, sqlState: level === 'WARNING' ? '01000' : '00000', message });
    }
  }

  /** Tells the client of each reported setting that has changed since it was last told. */
  reportSettings(): void {
    for (const name of REPORTED_SETTINGS) {
      const value = this.setting(name);
      if (value === undefined || value === this.reported.get(name)) continue;
      this.reported.set(name, value);
      parameterStatus(this.channel.out, name, value);
    }
  }
}
