import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { LochanError, messageOf, type Warehouse } from '@lochan/core/internal';
import { DuckDbEngine, keepByteOrderMarks } from '@lochan/engine-duckdb/internal';
import { trackCalls } from '../session/abandoned-calls.js';
import type { OpenSessionOptions, Session } from '../session/api.js';
import {
  Catalogs,
  closeCatalog,
  defaultNamespace,
  FIRST_CATALOG,
  type NamedCatalog,
  openCatalog,
} from '../session/catalogs.js';
import type { ConnectOptions } from '../session/host-api.js';
import { Settings } from '../session/settings.js';
import type { SessionState } from '../session/state.js';
import { enterDatabase } from '../statements/ddl/namespaces.js';
import { LakeSession } from './lake-session.js';
import { SessionLock } from './session-lock.js';

async function openCatalogs({
  warehouse,
  catalogOptions,
  catalogs,
}: OpenSessionOptions): Promise<[NamedCatalog, ...NamedCatalog[]]> {
  const opened: [NamedCatalog, ...NamedCatalog[]] = [
    await openCatalog(FIRST_CATALOG, { ...catalogOptions, warehouse }),
  ];
  try {
    for (const [name, options] of Object.entries(catalogs ?? {})) opened.push(await openCatalog(name, options));
    return opened;
  } catch (error) {
    for (const catalog of opened) await closeCatalog(catalog);
    throw error;
  }
}

/** A unique spill folder, which DuckDB creates and removes. In its default one, two instances would clash. */
function spillDirectory(): string {
  return join(tmpdir(), `lochan-spill-${randomUUID()}`);
}

/** One DuckDB instance and its catalogs, which any number of sessions share. */
export class Lake {
  readonly #sessions = new Set<LakeSession>();
  #closing: Promise<void> | undefined;

  private constructor(
    readonly engine: DuckDbEngine,
    private readonly catalogs: readonly [NamedCatalog, ...NamedCatalog[]],
    private readonly database: string | undefined,
  ) {}

  static async open(options: OpenSessionOptions): Promise<Lake> {
    keepByteOrderMarks();
    const instance = await DuckDBInstance.create(':memory:', {
      temp_directory: spillDirectory(),
      ...options.duckdbOptions,
    }).catch((cause) => {
      throw new LochanError('invalid_option', `DuckDB cannot start with these options: ${messageOf(cause)}`, { cause });
    });
    try {
      const engine = await DuckDbEngine.open(instance);
      return new Lake(engine, await openCatalogs(options), options.database);
    } catch (error) {
      instance.closeSync();
      throw error;
    }
  }

  get instance(): DuckDBInstance {
    return this.engine.instance;
  }

  /** The first catalog's warehouse. */
  get warehouse(): Warehouse {
    return this.catalogs[0].warehouse;
  }

  /** Opens a session. `afterClose` runs when the session has been closed. */
  async connect(options: ConnectOptions = {}, afterClose?: () => Promise<void>): Promise<LakeSession> {
    const connection = trackCalls(await this.instance.connect());
    try {
      const state: SessionState = {
        connection,
        options,
        engine: this.engine,
        catalogs: new Catalogs(this.catalogs),
        settings: await Settings.open(connection, options),
        views: new Map(),
        temporaryTables: new Set(),
        streams: new Set(),
        namespace: defaultNamespace(this.catalogs[0]),
        transaction: undefined,
      };
      const database = options.database ?? this.database;
      if (database !== undefined) await enterDatabase(state, { ...state.namespace, database });
      const turns = new SessionLock(state, () => {
        this.#sessions.delete(session);
        return afterClose?.();
      });
      const session = new LakeSession(state, turns);
      this.#sessions.add(session);
      return session;
    } catch (error) {
      connection.closeSync();
      throw error;
    }
  }

  /** Closes its sessions too, each after its running statement. */
  close(): Promise<void> {
    this.#closing ??= (async () => {
      await Promise.all([...this.#sessions].map((session) => session.close()));
      await this.engine.close();
      this.instance.closeSync();
      for (const catalog of this.catalogs) await closeCatalog(catalog);
    })();
    return this.#closing;
  }
}

/** Opens a session on a warehouse, with its own DuckDB. A missing local folder is made with the first table. */
export async function openSession(options: OpenSessionOptions): Promise<Session> {
  const lake = await Lake.open(options);
  return lake
    .connect({}, () => lake.close())
    .catch(async (error) => {
      await lake.close();
      throw error;
    });
}
