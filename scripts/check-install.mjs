// Packs each package, lints the tarball, installs it alone outside the checkout, and has it do its job from typed code.
// Installs the committed repository from a git URL too. Names, or `git`, as arguments pick some of these.
import { execFile } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { checkPackage, createPackageFromTarballData } from '@arethetypeswrong/core';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { allowedPackages } from './packaging/layers.mjs';
import { conclude, packages, readManifest, root } from './packaging/workspace.mjs';

/** Heavy libraries, and the only packages whose install may bring each. */
const HEAVY = [
  [/duckdb|apache-arrow/, ['engine-duckdb', 'connector-duckdb', 'import-export', 'connector-pg-wire', 'cli']],
  [/pglite/, ['connector-pg-wire', 'cli']],
  [/^@aws|^@smithy/, ['storage-s3']],
  [/kafka/, ['log-kafka']],
  [/^(mysql|mariadb)/, ['catalog-jdbc', 'sink-mysql']],
  [/^(pg|libsql)$/, ['catalog-jdbc']],
];

const scratch = mkdtempSync(join(tmpdir(), 'lochan-install-'));
// What npm sets for a script of the checkout must not steer the installs outside it.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([key]) => !/^npm_(package|lifecycle|config_local)/i.test(key)),
);

async function run(cwd, program, ...args) {
  try {
    return (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 1 << 26, timeout: 900_000 })).stdout;
  } catch (error) {
    throw new Error(`${error.message}${error.stdout ?? ''}`);
  }
}

async function install(name, specifier, manifest) {
  const project = join(scratch, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), JSON.stringify({ private: true, type: 'module', ...manifest }));
  await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...specifier);
  return project;
}

async function lintTarball({ manifest }, tarball) {
  const bytes = new Uint8Array(readFileSync(tarball));
  const { messages } = await publint({ pack: { tarball: bytes.buffer }, level: 'warning' });
  const faults = messages.map((message) => `publint: ${formatMessage(message, manifest)}`);
  if (manifest.bin) return faults;
  const analysis = await checkPackage(createPackageFromTarballData(bytes));
  if (!analysis.types) return [...faults, 'attw: it has no types'];
  // The packages are ES modules only.
  const problems = analysis.problems.filter(({ resolutionKind }) => !['node10', 'node16-cjs'].includes(resolutionKind));
  return [...faults, ...problems.map((problem) => `attw: ${JSON.stringify({ ...problem, trace: undefined })}`)];
}

function needlessDependencies(name, project) {
  const lock = JSON.parse(readFileSync(join(project, 'package-lock.json'), 'utf8'));
  const own = [name, ...allowedPackages(name)].map((folder) => `@lochan/${folder}`);
  return Object.keys(lock.packages)
    .map((path) => path.split('node_modules/').at(-1))
    .filter((found) => {
      if (found.startsWith('@lochan/')) return !own.includes(found);
      return HEAVY.some(([pattern, users]) => pattern.test(found) && !users.includes(name));
    })
    .map((found) => `its install brings ${found}`);
}

async function doJob(name, project) {
  const job = join(root, 'scripts/packaging/jobs', `${name}.ts`);
  if (!existsSync(job)) throw new Error(`Write ${job}, which uses the package as its users will.`);
  copyFileSync(job, join(project, 'job.ts'));
  const compilerOptions = { strict: true, module: 'nodenext', target: 'es2023', types: ['node'] };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['job.ts'] }));
  await run(project, join(root, 'node_modules/.bin/tsc'), '-p', '.');
  await run(project, process.execPath, 'job.js');
}

async function checkPacked(found, tarballs) {
  const { name, manifest } = found;
  const overrides = Object.fromEntries([...tarballs].map(([other, path]) => [other, `file:${path}`]));
  const dependencies = { [manifest.name]: overrides[manifest.name] };
  const devDependencies = { '@types/node': readManifest(root).devDependencies['@types/node'] };
  // Install scripts are off, as no package may need a compiler or a download.
  const project = await install(name, ['--ignore-scripts'], { dependencies, devDependencies, overrides });
  await doJob(name, project);
  const missing = ['LICENSE', 'README.md']
    .filter((file) => !existsSync(join(project, 'node_modules', manifest.name, file)))
    .map((file) => `its tarball has no ${file}`);
  return [
    ...missing,
    ...needlessDependencies(name, project),
    ...(await lintTarball(found, tarballs.get(manifest.name))),
  ];
}

async function checkGitUrl() {
  const devDependencies = { '@types/node': readManifest(root).devDependencies['@types/node'] };
  await doJob('cli', await install('git', [`git+${pathToFileURL(root).href.replace(/\/$/, '')}`], { devDependencies }));
  return [];
}

async function faultsOf(name, check) {
  const start = Date.now();
  const faults = await check().catch((error) => [error.message]);
  console.log(`${faults.length > 0 ? 'FAIL' : 'ok  '} ${name} (${Math.round((Date.now() - start) / 1000)} s)`);
  return faults.map((fault) => `${name}: ${fault}`);
}

async function checkAllPacked(picked) {
  const packed = JSON.parse(await run(root, 'npm', 'pack', '--workspaces', '--json', '--pack-destination', scratch));
  const tarballs = new Map(Object.values(packed).map(({ name, filename }) => [name, join(scratch, filename)]));
  const faults = [];
  for (const found of picked) faults.push(...(await faultsOf(found.name, () => checkPacked(found, tarballs))));
  return faults;
}

const known = [...packages.map(({ name }) => name), 'git'];
const wanted = process.argv.length > 2 ? process.argv.slice(2) : known;
try {
  const faults = await Promise.all([
    wanted.filter((name) => !known.includes(name)).map((name) => `There is no package ${name}.`),
    wanted.includes('git') ? faultsOf('git', checkGitUrl) : [],
    checkAllPacked(packages.filter(({ name }) => wanted.includes(name))),
  ]);
  conclude(faults.flat(), `${wanted.length} installs work.`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
