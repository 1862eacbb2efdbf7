import { createServer, type Server } from 'node:http';
import type { StatementRecord } from '../connection/statement-runner.js';

const BUCKET_SECONDS = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, Infinity];

export interface Gauges {
  readonly clients: number;
  readonly refusals: number;
  readonly isMirrorRunning: boolean;
}

function family(name: string, type: string, help: string, samples: readonly (readonly [string, number])[]): string {
  const lines = samples.map(([suffix, value]) => `${name}${suffix} ${value}\n`);
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join('')}`;
}

/** Counts statements, and shows the counts in Prometheus's text format. */
export class Metrics {
  private readonly commands = new Map<string, number>();
  private readonly errors = new Map<string, number>();
  private readonly buckets = BUCKET_SECONDS.map((bound) => ({ bound, count: 0 }));
  private seconds = 0;
  private count = 0;

  record({ tag = '', error, millis }: StatementRecord): void {
    const [counts, key] = error ? [this.errors, error.sqlState] : [this.commands, tag.replace(/( \d+)+$/, '')];
    counts.set(key, (counts.get(key) ?? 0) + 1);
    for (const bucket of this.buckets) if (millis <= bucket.bound * 1000) bucket.count++;
    this.seconds += millis / 1000;
    this.count++;
  }

  text({ clients, refusals, isMirrorRunning }: Gauges): string {
    const labelled = (label: string, counts: Map<string, number>) =>
      [...counts].map(([key, count]) => [`{${label}="${key}"}`, count] as const);
    const buckets = this.buckets.map(
      ({ bound, count }) => [`_bucket{le="${bound === Infinity ? '+Inf' : bound}"}`, count] as const,
    );
    return [
      family('lochan_connections', 'gauge', 'Clients connected now.', [['', clients]]),
      family('lochan_connections_refused_total', 'counter', 'Clients turned away at start-up.', [['', refusals]]),
      family('lochan_statements_total', 'counter', 'Statements that succeeded.', labelled('command', this.commands)),
      family('lochan_statement_errors_total', 'counter', 'Statements that failed.', labelled('sqlstate', this.errors)),
      family('lochan_statement_seconds', 'histogram', 'Time to run a statement and send its rows.', [
        ...buckets,
        ['_sum', this.seconds],
        ['_count', this.count],
      ]),
      family('lochan_catalog_mirror_running', 'gauge', "Whether pg_catalog's Postgres is up.", [
        ['', Number(isMirrorRunning)],
      ]),
      family('process_resident_memory_bytes', 'gauge', 'Resident memory.', [['', process.memoryUsage.rss()]]),
    ].join('');
  }
}

/** `/health` answers 200 while `probe` succeeds, and otherwise 503. Neither endpoint shows a name or any SQL. */
export function monitoringServer(probe: () => Promise<unknown>, metrics: () => string): Server {
  return createServer(async (request, response) => {
    const answer = (status: number, body: string) =>
      response.writeHead(status, { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' }).end(body);
    const path = request.url?.split('?')[0];
    if (path === '/metrics') answer(200, metrics());
    else if (path !== '/health') answer(404, 'Try /health or /metrics.\n');
    else {
      await probe().then(
        () => answer(200, 'ok\n'),
        () => answer(503, 'The warehouse cannot be read.\n'),
      );
    }
  });
}
