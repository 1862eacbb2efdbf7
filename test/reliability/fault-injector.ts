import { existsSync, rmSync, statSync, truncateSync } from 'node:fs';
import { LocalStorage, LochanError } from '@lochan/core/internal';
import fc from 'fast-check';
import { filesBelow } from '../support/files-below.js';
import { isThorough } from './scale.js';

const READS = ['read', 'stat', 'list', 'download'];
const STORES = ['write', 'writeNew', 'writeHint', 'createIfAbsent', 'upload'];
const CHANGES = [...STORES, 'makeDirectory', 'delete', 'deleteDirectory', 'rename'];

/** The calls that each fault can strike. A crash before a read is the same as one before the next change. */
const FAULTS = {
  'I/O error': [...READS, ...CHANGES],
  'full disk': [...STORES, 'makeDirectory'],
  'short write': STORES,
  'lost reply': CHANGES,
  crash: CHANGES,
};

export interface Strike {
  readonly fault: keyof typeof FAULTS;
  /** Counts, from 0, the calls that the fault can strike. */
  readonly call: number;
}

/** Each fault at each of the calls that it can strike, or in a usual run a seeded few of them. */
export function strikesOn(calls: readonly string[], seed: number, count: number): Strike[] {
  const byFault = Object.entries(FAULTS).map(([fault, exposed]) =>
    calls.filter((method) => exposed.includes(method)).map((_, call) => ({ fault, call })),
  );
  if (isThorough) return byFault.flat();
  const strike = fc.oneof(
    ...byFault.filter((strikes) => strikes.length > 0).map((strikes) => fc.constantFrom(...strikes)),
  );
  return fc.sample(strike, { seed, numRuns: count, unbiased: true });
}

/** Makes one call of a local storage go wrong, and can then lose what a power cut would. */
export class FaultInjector {
  readonly calls: string[] = [];
  /** The call that was struck, and its path. */
  struck: string | undefined;
  readonly #sound = new LocalStorage();
  readonly #durable: Set<string>;
  readonly #hints = new Set<string>();

  constructor(
    private readonly storage: LocalStorage,
    private readonly warehouse: string,
    private readonly strike?: Strike,
  ) {
    this.#durable = new Set(filesBelow(warehouse));
    for (const method of [...READS, ...CHANGES]) storage[method] = (...args) => this.#call(method, args);
  }

  async #call(method: string, args) {
    const { fault, call } = this.strike ?? {};
    const path = method === 'upload' ? args[1] : args[0];
    const isExposed = FAULTS[fault]?.includes(method);
    const failure = new LochanError(fault === 'full disk' ? 'disk_full' : 'io_error', `Injected ${fault} at ${path}.`);
    if (this.struck && (fault === 'crash' || (fault === 'full disk' && isExposed))) throw failure;
    const isDue = isExposed && this.calls.filter((made) => FAULTS[fault].includes(made)).length === call;
    this.calls.push(method);
    if (!isDue) return this.#perform(method, args, path);
    this.struck = `${method} ${path}`;
    if (fault === 'lost reply') await this.#perform(method, args, path);
    if (fault === 'short write') await this.#writeHalf(method, args, path);
    throw failure;
  }

  async #perform(method: string, args, path: string) {
    const result = await this.#sound[method](...args);
    if (method === 'writeHint') this.#hints.add(path);
    else if (STORES.includes(method)) this.#durable.add(path);
    if (method === 'rename') {
      for (const file of [...this.#durable])
        if (file.startsWith(path)) this.#durable.add(args[1] + file.slice(path.length));
    }
    return result;
  }

  /** A whole-or-nothing write leaves its temporary file; the others leave half of the file itself. */
  async #writeHalf(method: string, args, path: string) {
    if (method === 'upload') {
      // A hard link writes no bytes, and shares them with its source.
      const { size, nlink } = statSync(args[0]);
      return nlink === 1 && args[0] === path ? truncateSync(path, size >> 1) : undefined;
    }
    const target = method === 'writeHint' || method === 'writeNew' ? path : path.replace(/[^/]*$/, '.$&.tmp');
    await this.#sound.writeHint(target, args[1].subarray(0, args[1].length >> 1));
  }

  /** Gives the storage its own methods back. With `powerCut`, all that was never made durable is emptied or lost. */
  finish(powerCut: boolean): void {
    for (const method of [...READS, ...CHANGES]) delete this.storage[method];
    if (!powerCut || !existsSync(this.warehouse)) return;
    for (const [i, path] of filesBelow(this.warehouse).entries()) {
      if (this.#durable.has(path) && !this.#hints.has(path)) continue;
      // A new hard link can be lost, but not the bytes that it shares.
      if (i % 2 === 0 && statSync(path).nlink === 1) truncateSync(path);
      else rmSync(path);
    }
  }
}
