// Runs histories from the command line, and prints each fault as a short script. docs/reliability.md has its use.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect, parseArgs } from 'node:util';
import { runSeed, shrink, Tally } from './run/explorer.js';
import { openRoutes } from './run/routes.js';
import { Fault } from './run/script.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    from: { type: 'string', default: '1' },
    statements: { type: 'string', default: '100000' },
    checkout: { type: 'string', default: '.' },
    'no-shrink': { type: 'boolean', default: false },
  },
});

const built = (name: string) => import(pathToFileURL(resolve(values.checkout, 'packages', name, 'dist/index.js')).href);
const routes = await openRoutes({ ...(await built('connector-duckdb')), ...(await built('connector-pg-wire')) });
const tally = new Tally();

function* seeds() {
  if (positionals.length > 0) return yield* positionals.map(Number);
  for (let seed = Number(values.from); tally.of('statements') < Number(values.statements); seed++) yield seed;
}

/** An error that is no Fault is the harness's own. */
async function describe(seed: number, error: Error): Promise<string> {
  if (!(error instanceof Fault)) return inspect(error);
  return (values['no-shrink'] ? error : await shrink(routes, seed, error)).message;
}

try {
  for (const seed of seeds()) {
    const fault = await runSeed(routes, seed, tally).catch((error: Error) => error);
    tally.add('histories');
    if (tally.of('histories') % 20 === 0) console.error(`seed ${seed}: ${tally.of('statements')} statements so far`);
    if (!fault) continue;
    tally.add('faults');
    console.log(`-- seed ${seed}\n${await describe(seed, fault)}\n`);
    process.exitCode = 1;
  }
} finally {
  await routes.close();
}
console.error(
  [...tally]
    .sort()
    .map(([what, count]) => `${what}: ${count}`)
    .join(', '),
);
