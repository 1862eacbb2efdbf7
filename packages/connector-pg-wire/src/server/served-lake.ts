import { Lake, type LakeSession } from '@lochan/connector-duckdb/internal';
import type { Fragment } from '@lochan/sql';
import type { Identity } from '../client/client.js';
import type { HostPaths } from '../client/host-paths.js';
import { postgresSettings, SERVER_ZONE, type SettingLimits } from '../client/settings.js';
import { FunctionGuard } from '../guard/functions.js';
import { TableGuard } from '../guard/tables.js';
import type { StartupRequest } from '../protocol/startup.js';
import { ROUTINE_FUNCTION, registerRoutines } from '../runtime/register.js';
import { hostPathsOf } from './host-folders.js';
import type { ServerOptions } from './options.js';
import { limitResultSizes, memoryLimitOf } from './size-limits.js';

const POSTGRES_SEMANTICS = { integer_division: 'true', default_null_order: 'postgres' };
const NO_EXTENSIONS = { autoload_known_extensions: 'false', autoinstall_known_extensions: 'false' };
/** DuckDB holds none of the lake's state, so a fault of its own in one client's query need not stop all the others. */
const NO_INVALIDATION = { disable_database_invalidation: 'true' };

/** The lake behind a server: one DuckDB with Postgres's meanings, and a confined session for each client. */
export class ServedLake {
  private constructor(
    private readonly lake: Lake,
    readonly guard: FunctionGuard,
    private readonly tables: TableGuard,
    private readonly defaultDatabase: string,
    private readonly limits: SettingLimits,
    readonly hostPaths: HostPaths,
    /** DuckDB's, in bytes. */
    readonly memoryLimit: number,
  ) {}

  static async open(options: ServerOptions, settingLimits: SettingLimits): Promise<ServedLake> {
    const { warehouse, catalogOptions, catalogs, limits } = options;
    const memory = limits?.memory === undefined ? undefined : { memory_limit: limits.memory };
    const duckdbOptions = {
      ...options.duckdbOptions,
      ...memory,
      ...POSTGRES_SEMANTICS,
      ...NO_EXTENSIONS,
      ...NO_INVALIDATION,
    };
    const lake = await Lake.open({ warehouse, catalogOptions, catalogs, duckdbOptions });
    try {
      if (options.backgroundMaintenance ?? true) {
        lake.engine.runMaintenanceInBackground((notice) => options.onError?.(new Error(notice)));
      }
      const session = await lake.connect();
      registerRoutines(session.connection);
      const guard = await FunctionGuard.survey(session.connection, [ROUTINE_FUNCTION]);
      const memoryLimit = await memoryLimitOf(session.connection);
      await limitResultSizes(session.connection, memoryLimit);
      const tables = await TableGuard.open(session.connection);
      await session.close();
      return new ServedLake(
        lake,
        guard,
        tables,
        session.database,
        settingLimits,
        hostPathsOf(options, lake.warehouse.location),
        memoryLimit,
      );
    } catch (error) {
      await lake.close();
      throw error;
    }
  }

  /** A Postgres database of any name leads to the whole lake. If a lake database has that name, the client starts in it. */
  async connect({ user, readOnly, catalog }: Identity, startup: StartupRequest): Promise<LakeSession> {
    const databases = await this.lake.warehouse.listDatabases();
    const database = databases.includes(catalog) ? catalog : this.defaultDatabase;
    const settings = postgresSettings(user, this.limits, database);
    const initialSettings = Object.fromEntries([['TimeZone', SERVER_ZONE], ...startup.settings]);
    const query = (tokens: Fragment) => this.tables.check(session.connection, tokens).then(() => tokens);
    const session: LakeSession = await this.lake.connect({
      database,
      readOnly,
      confined: true,
      postgresTypes: true,
      settings,
      initialSettings,
      hooks: { query },
    });
    return session;
  }

  /** Fails if the catalog cannot be read. */
  async probe(): Promise<void> {
    await this.lake.warehouse.listDatabases();
  }

  close(): Promise<void> {
    return this.lake.close();
  }
}
