// A lease is an empty file named `<kind>-<machine>-<pid>-<instance>-<serial>`, which its holder rewrites every five
// seconds. For example, if a process is killed while it holds `commit-3fa9...-4711-...`, others on its machine see at
// once that pid 4711 is gone, and other machines wait until the file is a minute old. Either then deletes it.
// table-lock.ts builds the locks from leases.

import { createHash, randomUUID } from 'node:crypto';
import { existsSync, readlinkSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { LochanError } from '../../base/error/lochan-error.js';
import { lochanFolderOf, type TableFolder } from './lochan-folder.js';

export type LeaseKind = 'commit' | 'maintenance' | 'freeze';

const RENEW_MILLIS = 5000;
/**
 * A lease not renewed for this long has expired. Its holder gives up at half, to allow for slow calls and clock skew.
 */
const LEASE_EXPIRY_MILLIS = 60_000;
const PID_NAMESPACE = '/proc/self/ns/pid';

/** Processes with the same value see each other's ids. */
const MACHINE = createHash('sha256')
  .update(hostname() + (existsSync(PID_NAMESPACE) ? readlinkSync(PID_NAMESPACE) : ''))
  .digest('hex')
  .slice(0, 12);
/** Tells this copy of the module from those of other threads, and of an earlier process with the same id. */
const INSTANCE = randomUUID().slice(0, 8);
const held = new Set<string>();
let serial = 0;

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

async function isAlive({ storage, root }: TableFolder, name: string): Promise<boolean> {
  const [, machine, pid, instance] = name.split('-');
  if (machine === MACHINE && instance === INSTANCE) return held.has(name);
  if (machine === MACHINE && !isRunning(Number(pid))) return false;
  const status = await storage.stat(`${lochanFolderOf(root)}/${name}`);
  return status !== undefined && Date.now() - status.modifiedMillis < LEASE_EXPIRY_MILLIS;
}

/** An empty file in `_lochan` that announces a commit, maintenance or freeze, until it is released or expires. */
export class Lease {
  readonly #path: string;
  #renewedMillis = Date.now();
  #renewal: Promise<void> = Promise.resolve();
  readonly #timer = setInterval(() => this.confirm().catch(() => undefined), RENEW_MILLIS).unref();

  private constructor(
    private readonly folder: TableFolder,
    readonly name: string,
  ) {
    this.#path = `${lochanFolderOf(folder.root)}/${name}`;
    held.add(name);
  }

  static async take(folder: TableFolder, kind: LeaseKind): Promise<Lease> {
    const lease = new Lease(folder, [kind, MACHINE, process.pid, INSTANCE, serial++].join('-'));
    try {
      await folder.storage.writeHint(lease.#path, new Uint8Array());
    } catch (error) {
      await lease.release();
      throw error;
    }
    return lease;
  }

  /** Whether a listing of `_lochan` shows another live lease of this kind. Deletes the expired ones that it meets. */
  async hasOtherHolder(names: readonly string[], kind: LeaseKind): Promise<boolean> {
    for (const name of names.filter((other) => other.startsWith(`${kind}-`) && other !== this.name)) {
      if (await isAlive(this.folder, name)) return true;
      await this.folder.storage.delete(`${lochanFolderOf(this.folder.root)}/${name}`);
    }
    return false;
  }

  /** Call it before each step that relies on the lease. Fails if others may have taken the holder for dead. */
  confirm(): Promise<void> {
    const renewal = this.#renewal.then(() => this.#renew());
    this.#renewal = renewal.catch(() => undefined);
    return renewal;
  }

  async #renew(): Promise<void> {
    const now = Date.now();
    if (now - this.#renewedMillis < RENEW_MILLIS / 2) return;
    if (now - this.#renewedMillis > LEASE_EXPIRY_MILLIS / 2) {
      throw new LochanError(
        'lock_timeout',
        `This process stood still for so long that it lost its lock on ${this.folder.root}. Run the statement again.`,
      );
    }
    await this.folder.storage.writeHint(this.#path, new Uint8Array());
    this.#renewedMillis = now;
  }

  /** Deletes the lease file. Never fails: a file that stays behind expires. */
  async release(): Promise<void> {
    clearInterval(this.#timer);
    await this.#renewal;
    held.delete(this.name);
    try {
      // Every commit comes through here, and need not wait for this delete to be durable.
      const local = this.folder.storage.localPath(this.#path);
      if (local === undefined) await this.folder.storage.delete(this.#path);
      else rmSync(local, { force: true });
    } catch {
      return;
    }
  }
}
