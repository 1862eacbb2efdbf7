import { createServer } from 'node:net';
import { createSecureContext, type SecureContext } from 'node:tls';
import { LochanError } from '@lochan/core';
import { messageOf } from '@lochan/core/internal';
import { Accounts } from '../auth/accounts.js';
import { Backends } from '../client/backends.js';
import type { Observer } from '../connection/message-loop.js';
import { CatalogMirror } from '../mirror/catalog-mirror.js';
import { Connections } from './connections.js';
import { LOOPBACK, listen, resolveHost } from './listen.js';
import { MemoryWatch } from './memory-watch.js';
import { Metrics, monitoringServer } from './monitoring.js';
import type { Server, ServerLimits, ServerOptions } from './options.js';
import { ServedLake } from './served-lake.js';

const DEFAULT_LIMITS = { connections: 100, messageBytes: 64 << 20, startupMillis: 10_000, statementMillis: Infinity };
/** Beyond its clients, the server holds this many sockets that are starting up, cancelling or being refused. */
const SPARE_SOCKETS = 1000;
/** About what the catalog mirror takes, for which no statement is to blame. */
const MIRROR_BYTES = 350 << 20;

function limitOf(limits: ServerLimits | undefined, name: keyof typeof DEFAULT_LIMITS): number {
  const value = limits?.[name];
  if (value === undefined) return DEFAULT_LIMITS[name];
  if (Number.isInteger(value) && value > 0 && value < 2 ** 31) return value;
  throw new LochanError('invalid_argument', `The limit ${name} must be a whole number above 0, and is ${value}.`);
}

function secureContext({ tls }: ServerOptions): SecureContext | undefined {
  try {
    return tls && createSecureContext({ cert: tls.cert, key: tls.key, minVersion: 'TLSv1.2' });
  } catch (cause) {
    throw new LochanError('invalid_argument', `The TLS certificate and key cannot be used: ${messageOf(cause)}`);
  }
}

/** Serves a warehouse over the Postgres protocol. Resolves once clients can connect. */
export async function serve(options: ServerOptions): Promise<Server> {
  const { host = LOOPBACK, users = [], limits, monitoring, readOnly = false } = options;
  const { address, isLoopback } = await resolveHost(host);
  if (!isLoopback && users.length === 0) {
    throw new LochanError(
      'invalid_argument',
      `Other machines can reach ${host}, so the server needs users with passwords.`,
    );
  }
  const rules = {
    accounts: new Accounts(users),
    tls: secureContext(options),
    needsTls: options.tls !== undefined && !options.tls.optional,
    readOnly,
    connections: limitOf(limits, 'connections'),
    startupMillis: limitOf(limits, 'startupMillis'),
  };
  const messageBytes = limitOf(limits, 'messageBytes');
  const statementMillis = limitOf(limits, 'statementMillis');
  const onError = (error: unknown) => options.onError?.(error instanceof Error ? error : new Error(String(error)));
  const metrics = new Metrics();
  const observer: Observer = {
    bug: onError,
    statement(record) {
      metrics.record(record);
      try {
        options.onStatement?.(record);
      } catch (error) {
        onError(error);
      }
    },
  };

  const lake = await ServedLake.open(options, { connections: rules.connections, statementMillis });
  const mirror = new CatalogMirror(onError);
  const backends = new Backends();
  const context = { mirror, guard: lake.guard, messageBytes, backends, hostPaths: lake.hostPaths };
  const connections = new Connections(lake, context, rules, observer);
  const listener = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 }, (socket) =>
    connections.accept(socket),
  );
  listener.maxConnections = rules.connections + SPARE_SOCKETS;
  const monitor = monitoringServer(
    () => lake.probe(),
    () =>
      metrics.text({
        clients: connections.clientCount,
        refusals: connections.refusals,
        isMirrorRunning: mirror.isRunning,
      }),
  );

  const usedBytes = () => process.memoryUsage.rss() - (mirror.isRunning ? MIRROR_BYTES : 0);
  const stopWatching = new MemoryWatch(lake.memoryLimit, backends, usedBytes).start();

  const stop = async (graceMillis = 5000): Promise<void> => {
    stopWatching();
    listener.close();
    monitor.close().closeAllConnections();
    await connections.close(graceMillis);
    await mirror.close();
    await lake.close();
  };
  try {
    const port = await listen(listener, address, options.port ?? 5432);
    const monitoringPort = monitoring && (await listen(monitor, monitoring.host ?? LOOPBACK, monitoring.port));
    for (const server of [listener, monitor]) server.on('error', onError);
    let stopped: Promise<void> | undefined;
    return { host, port, monitoringPort, close: (closing) => (stopped ??= stop(closing?.graceMillis)) };
  } catch (error) {
    await stop(0);
    throw error;
  }
}
