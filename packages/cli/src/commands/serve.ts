import { once } from 'node:events';
import { type ServerOptions, type ServerUser, type StatementRecord, serve } from '@lochan/connector-pg-wire';
import { LochanError } from '@lochan/core';
import { reportError } from '../display/report-error.js';
import { escapeControlCharacters, printStatus } from '../display/terminal.js';
import { examples } from '../options/examples.js';
import { duration, readTextFile, wholeNumber } from '../options/parsers.js';
import { resolveWarehouse, type WarehouseFlags, warehouseCommand } from '../options/warehouse.js';
import { warnAboutWarehouseFolder } from '../options/warehouse-folder-warning.js';
import { withInterrupt } from '../run/with-session.js';

interface ServeFlags extends WarehouseFlags {
  readonly host: string;
  readonly port: number;
  readonly user?: string;
  readonly users?: string;
  readonly readOnly?: boolean;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly tlsOptional?: boolean;
  readonly maxConnections?: number;
  readonly maxMessageBytes?: number;
  readonly statementTimeout?: number;
  readonly logStatements?: boolean;
  readonly metricsPort?: number;
  readonly metricsHost?: string;
  readonly backgroundMaintenance: boolean;
}

const port = wholeNumber(0, 65_535);

async function readUsers(flags: ServeFlags): Promise<ServerUser[] | undefined> {
  const users = flags.users === undefined ? [] : (await import('../options/users-file.js')).readUsersFile(flags.users);
  if (flags.user !== undefined) {
    const password = process.env.LOCHAN_PASSWORD;
    if (!password) throw new LochanError('invalid_argument', '--user needs a password in LOCHAN_PASSWORD.');
    users.push({ name: flags.user, password });
  }
  return users.length > 0 ? users : undefined;
}

function readTls({ tlsCert, tlsKey, tlsOptional }: ServeFlags): ServerOptions['tls'] {
  if (!tlsCert && !tlsKey && !tlsOptional) return undefined;
  if (!tlsCert || !tlsKey) throw new LochanError('invalid_argument', 'TLS needs both --tls-cert and --tls-key.');
  return { cert: readTextFile(tlsCert), key: readTextFile(tlsKey), optional: tlsOptional };
}

function logStatement({ time, connection, user, sql, millis, tag, error }: StatementRecord): void {
  const outcome = error ? { sqlstate: error.sqlState, error: error.message } : { result: tag };
  const fields = Object.entries({ connection, user, ms: Number(millis.toFixed(1)), ...outcome, sql });
  printStatus(
    escapeControlCharacters(
      [time.toISOString(), ...fields.map(([key, value]) => `${key}=${JSON.stringify(value ?? '')}`)].join(' '),
    ),
  );
}

export const command = warehouseCommand('serve')
  .summary('serve the warehouse over the Postgres protocol')
  .description('Serves the warehouse to psql, drivers and BI tools until Ctrl-C or SIGTERM.')
  .option('--host <host>', 'the address to listen on; any but loopback needs users', '127.0.0.1')
  .option('-p, --port <port>', 'the port to listen on; 0 takes a free one', port, 5432)
  .option('--user <name>', 'a user whose password is in LOCHAN_PASSWORD')
  .option('--users <file>', 'a YAML list of users, each with name, password and perhaps read-only')
  .option('--read-only', 'let no client change the warehouse')
  .option('--tls-cert <file>', 'a certificate chain in PEM; clients must then use TLS')
  .option('--tls-key <file>', "the certificate's key in PEM")
  .option('--tls-optional', 'let in clients that do not use TLS too')
  .option('--max-connections <count>', 'the most clients at once (default: 100)', wholeNumber(1))
  .option('--max-message-bytes <count>', 'the largest protocol message (default: 64 MiB)', wholeNumber(1))
  .option('--statement-timeout <time>', 'the longest that a statement may run, such as 30s or 5min', duration)
  .option('--log-statements', 'log a line for each statement on standard error')
  .option('--metrics-port <port>', "serve /health and Prometheus's /metrics on this port", port)
  .option('--metrics-host <host>', 'the address for those (default: 127.0.0.1)')
  .option('--no-background-maintenance', 'compact and expire before a commit is acknowledged')
  .addHelpText(
    'after',
    examples(
      'lochan serve -w lake',
      'LOCHAN_PASSWORD=... lochan serve -w lake --host 0.0.0.0 --user ann --tls-cert cert.pem --tls-key key.pem',
    ),
  )
  .action(async (flags: ServeFlags) => {
    const { warehouse, catalogOptions, database, catalogs, duckdbOptions } = await resolveWarehouse(flags);
    warnAboutWarehouseFolder(warehouse);
    const users = await readUsers(flags);
    await withInterrupt(async (signal) => {
      const server = await serve({
        warehouse,
        catalogOptions: { ...catalogOptions, ...(database && { 'default-database': database }) },
        catalogs,
        duckdbOptions,
        host: flags.host,
        port: flags.port,
        users,
        readOnly: flags.readOnly,
        tls: readTls(flags),
        limits: {
          ...(flags.maxConnections && { connections: flags.maxConnections }),
          ...(flags.maxMessageBytes && { messageBytes: flags.maxMessageBytes }),
          ...(flags.statementTimeout && { statementMillis: flags.statementTimeout }),
          ...(flags.memoryLimit && { memory: flags.memoryLimit }),
        },
        onStatement: flags.logStatements ? logStatement : undefined,
        onError: (error) => reportError(error, flags),
        monitoring: flags.metricsPort === undefined ? undefined : { host: flags.metricsHost, port: flags.metricsPort },
        backgroundMaintenance: flags.backgroundMaintenance,
      });
      if (server.monitoringPort !== undefined) {
        printStatus(`Health and metrics: http://${flags.metricsHost ?? '127.0.0.1'}:${server.monitoringPort}/metrics`);
      }
      const user = users?.[0] ? ` -U ${users[0].name}` : '';
      printStatus(`Serving ${warehouse}. Connect with:\n\n  psql -h ${server.host} -p ${server.port}${user} lochan\n`);
      if (!signal.aborted) await once(signal, 'abort');
      await server.close();
    });
  });
