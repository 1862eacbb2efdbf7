import { Parts, Random } from '../history/random.js';
import { runAgainstModel } from './against-model.js';
import { randomManner, replay } from './replay.js';
import type { Routes } from './routes.js';
import { Fault, Script } from './script.js';

const ZONES = ['America/New_York', 'Asia/Kolkata'];
const MAX_SHRINK_RUNS = 250;

/** How often each thing happened, such as `statements`, `insert refused` or `split-merge on`. */
export class Tally extends Map<string, number> {
  add(what: string): void {
    this.set(what, this.of(what) + 1);
  }

  of(what: string): number {
    return this.get(what) ?? 0;
  }
}

/** Runs `action` with a script in the time zone, and leaves no table, transaction or setting behind. */
async function withScript<T>(
  routes: Routes,
  zone: string,
  tally: Tally,
  action: (script: Script) => Promise<T>,
): Promise<T> {
  const script = new Script(routes, () => tally.add('statements'));
  const { session, wire, attach } = routes.send;
  const setZone = `SET TimeZone = '${zone}'`;
  await Promise.all([routes.model.run(setZone), session(setZone), wire(setZone), attach(setZone)]);
  if (zone !== 'UTC') await script.run('session', setZone);
  try {
    return await action(script);
  } finally {
    await Promise.all([session('ROLLBACK'), wire('ROLLBACK')]);
    await session('DROP TABLE IF EXISTS t');
  }
}

/** Runs one seed's history against the model, and then twice in other manners. Gives the first fault. */
export async function runSeed(
  routes: Routes,
  seed: number,
  tally = new Tally(),
  parts = new Parts(),
): Promise<Fault | undefined> {
  const random = new Random(String(seed));
  const isPortable = random.fork('portable').chance(0.25);
  const zone = random.fork('zoned').chance(0.3) && parts.keeps('zone') ? random.fork('zone').pick(ZONES) : 'UTC';
  try {
    const events = await withScript(routes, zone, tally, (script) =>
      runAgainstModel({ random, parts, isPortable }, routes.model, script, (name, outcome) =>
        tally.add(`${name} ${outcome}`),
      ),
    );
    for (const fastPaths of ['on', seed % 2 === 0 ? 'off' : 'mixed'] as const) {
      const label = `replay ${fastPaths}`;
      if (events.length === 0 || !parts.keeps(label)) continue;
      const manner = randomManner(random.fork(label), parts, label, isPortable, fastPaths);
      const isWhole = await withScript(routes, zone, tally, (script) =>
        replay(script, events, manner, random.fork(label), (name, isOn) => tally.add(`${name} ${isOn ? 'on' : 'off'}`)),
      );
      tally.add(isWhole ? 'replay accepted' : 'replay refused');
      for (const [trait, value] of Object.entries(manner)) tally.add(`${trait} ${value}`);
    }
    return undefined;
  } catch (error) {
    if (error instanceof Fault) return error;
    throw new Error(`Seed ${seed} could not be run.`, { cause: error });
  }
}

/** Leaves out every part of the seed's history that a fault of the same kind does not need. */
export async function shrink(routes: Routes, seed: number, found: Fault): Promise<Fault> {
  let best = { fault: found, parts: new Parts() };
  let runs = 0;
  async function tryWithout(labels: readonly string[]): Promise<boolean> {
    if (runs++ >= MAX_SHRINK_RUNS) return false;
    const parts = new Parts(new Set([...best.parts.omitted, ...labels]));
    const fault = await runSeed(routes, seed, new Tally(), parts);
    if (fault?.kind === found.kind) best = { fault, parts };
    return fault?.kind === found.kind;
  }
  async function omit(candidates: readonly string[]): Promise<void> {
    const labels = candidates.filter((label) => best.parts.kept.has(label));
    if (labels.length === 0 || (await tryWithout(labels)) || labels.length === 1) return;
    await omit(labels.slice(labels.length / 2));
    await omit(labels.slice(0, labels.length / 2));
  }
  await tryWithout([]);
  for (const kind of [/^replay \w+$/, /^check/, /^step/, /^(?!step|check|row)/, /^row/, /^step|^check/])
    await omit([...best.parts.kept].filter((label) => kind.test(label)));
  return best.fault;
}
