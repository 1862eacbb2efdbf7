import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { version as duckdbVersion } from '@duckdb/node-api';
import { Command, InvalidArgumentError } from 'commander';
import { sparkVersions } from '../interop/spark/installation.js';
import { javaVersion } from './contenders/java.js';
import { benchPath, rustVersion } from './data/cache.js';
import type { Results } from './measure/results.js';
import { Run } from './measure/run.js';
import { watchStolenTime } from './measure/stolen-time.js';
import {
  type ContenderName,
  contenderNames,
  type WorkloadName,
  workloadNames,
  workloads,
} from './measure/workloads.js';
import { chart } from './report/chart.js';
import { markdownReport } from './report/markdown.js';
import { clientsSuite } from './suites/clients.js';
import { psqlSuite, startSuite } from './suites/command.js';
import { diffSuite } from './suites/diff.js';
import { everydaySuite } from './suites/everyday.js';
import { growthSuite } from './suites/growth.js';
import { ordersSuite } from './suites/orders.js';
import { streamsSuite } from './suites/streams.js';
import { tpchSuite } from './suites/tpch.js';

const suites = {
  orders: ordersSuite,
  everyday: everydaySuite,
  tpch: tpchSuite,
  psql: psqlSuite,
  clients: clientsSuite,
  start: startSuite,
  diff: diffSuite,
  streams: streamsSuite,
  growth: growthSuite,
};

interface Flags {
  only: WorkloadName[];
  contenders: ContenderName[];
  scale: number;
  rounds: number;
  out: string;
  resume?: boolean;
  draw?: string;
}

/** Parses a list of words, each of which must stand for some of the names. */
function listOf<Name extends string>(names: Name[], standsFor: (word: string, name: Name) => boolean) {
  return (text: string) =>
    text.split(',').flatMap((word) => {
      const found = names.filter((name) => word === name || word === 'all' || standsFor(word, name));
      if (found.length === 0) throw new InvalidArgumentError(`"${word}" is none of ${names.join(', ')}.`);
      return found;
    });
}

function positive(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('It must be a number above zero.');
}

const flags = new Command('npm run bench --')
  .option(
    '--only <names>',
    `all, suites (${Object.keys(suites).join(', ')}), groups (such as everyday-text) or workloads, with commas between`,
    listOf(workloadNames, (word, name) => {
      const { suite, group } = workloads[name];
      return word === suite || word === `${suite}-${group}`;
    }),
    workloadNames.filter((name) => workloads[name].suite !== 'growth'),
  )
  .option(
    '--contenders <names>',
    `all, or some of ${contenderNames.join(', ')}`,
    listOf(contenderNames, () => false),
    contenderNames.filter((name) => name !== 'spark'),
  )
  .option('--scale <factor>', '1 is 10 M orders, 3 M everyday rows, and TPC-H at scale 1', positive, 1)
  .option('--rounds <count>', 'how often each table is made and measured', positive, 3)
  .option('--out <folder>', 'where results.json, results.md, manual.md and chart.svg go', benchPath('.cache/results'))
  .option('--resume', 'keep the figures in --out for the workloads that this run does not measure')
  .option('--draw <file>', 'measure nothing, and draw the table and the chart from this results.json')
  .parse()
  .opts<Flags>();

function emptyResults(): Results {
  return {
    command: ['npm run bench', ...(process.argv.length > 2 ? ['--', ...process.argv.slice(2)] : [])].join(' '),
    date: new Date().toISOString().slice(0, 10),
    hardware: `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, ${type()}`,
    versions: {
      Node: process.versions.node,
      DuckDB: duckdbVersion().replace('v', ''),
      ...(flags.contenders.includes('java') && { 'Java Paimon': javaVersion }),
      ...(flags.contenders.includes('rust') && { 'pypaimon-rust': rustVersion }),
      ...(flags.contenders.includes('spark') && {
        Spark: `${sparkVersions.spark} with Paimon ${sparkVersions.paimon}`,
      }),
    },
    scale: flags.scale,
    workloads: {},
    tableBytes: {},
  };
}

const readResults = (file: string): Results => JSON.parse(readFileSync(file, 'utf8'));

function resumed(fresh: Results): Results {
  const saved = readResults(join(flags.out, 'results.json'));
  if (saved.scale !== fresh.scale) throw new Error(`The saved results are at scale ${saved.scale}. Use that --scale.`);
  for (const name of flags.only) delete saved.workloads[name];
  return {
    ...saved,
    command: `${saved.command}; ${fresh.command}`,
    versions: { ...saved.versions, ...fresh.versions },
  };
}

function save(results: Results): void {
  const files = {
    'results.json': JSON.stringify(results),
    'results.md': markdownReport(results),
    'manual.md': markdownReport(results, { showTargets: false }),
    'chart.svg': chart(results),
  };
  mkdirSync(flags.out, { recursive: true });
  for (const [name, content] of Object.entries(files)) if (content) writeFileSync(join(flags.out, name), content);
}

async function measure(): Promise<Results> {
  const results = flags.resume ? resumed(emptyResults()) : emptyResults();
  const stolenShare = watchStolenTime();
  const choices = { workloads: flags.only, contenders: flags.contenders, rounds: flags.rounds };
  const run = new Run(choices, results, () => save(Object.assign(results, { stolenShare: stolenShare() })));
  for (const suite of new Set(flags.only.map((name) => workloads[name].suite))) {
    await run.part(`The ${suite} suite`, () => suites[suite](run));
  }
  return results;
}

// Exiting, rather than dying of the signal, ends the contenders too.
process.on('SIGINT', () => process.exit(130));

const results = flags.draw ? readResults(flags.draw) : await measure();
save(results);
console.log(markdownReport(results));
console.error(`Saved in ${flags.out}`);
