// Lets another thread cancel PGlite's running query. Postgres polls flags that a signal handler would set, and
// WebAssembly has no signals. So its memory is made a shared one, in which the server's thread sets those flags.
// PGlite's loadable modules, such as PL/pgSQL, do not link with a shared memory. Only initdb needs them.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { PGlite, PGliteOptions } from '@electric-sql/pglite';
import type { CancelFlags } from './worker-messages.js';

/** Node has it, and its type definitions do not. */
declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number; shared: boolean }) => object;
  compile(code: Uint8Array): Promise<object>;
};

/** In the module's imports: `env.memory`, a memory, and its flags, which say that it has a maximum size. */
const MEMORY_IMPORT = Buffer.from('\x03env\x06memory\x02\x01', 'latin1');
const SHARED_FLAG = 2;
/** PGlite's own sizes, in pages of 64 KiB. */
const MEMORY_PAGES = { initial: 2048, maximum: 32_768 };

/** The options that start PGlite on a shared memory. */
export async function sharedMemoryOptions(): Promise<PGliteOptions> {
  const entry = createRequire(import.meta.url).resolve('@electric-sql/pglite');
  const code = await readFile(join(dirname(entry), 'postgres.wasm'));
  const at = code.indexOf(MEMORY_IMPORT);
  if (at < 0) throw new Error('This release of PGlite does not import its memory as expected.');
  const flagsAt = at + MEMORY_IMPORT.length - 1;
  code.writeUInt8(code.readUInt8(flagsAt) | SHARED_FLAG, flagsAt);
  const wasmMemory = new WebAssembly.Memory({ ...MEMORY_PAGES, shared: true });
  const setup = async (_: unknown, options: object) => ({ emscriptenOpts: { ...options, wasmMemory } });
  return { wasmModule: await WebAssembly.compile(code), extensions: { shared: { name: 'shared', setup } } };
}

/**
 * Finds the flags. The pinned build exports only the first, so the others are known by their distance from an export.
 * Undefined if the memory does not look as expected; a query is then cancelled by a restart.
 */
export function cancelFlagsOf(postgres: PGlite): CancelFlags | undefined {
  const exported = postgres.Module as unknown as { _InterruptPending: number; _ProcessUtility_hook: number };
  const flagAt = (address: number) => new Uint8Array(postgres.Module.HEAPU8.buffer, address, 1);
  const flags = {
    interruptPending: flagAt(exported._InterruptPending),
    queryCancelPending: flagAt(exported._InterruptPending + 4),
    doingCommandRead: flagAt(exported._ProcessUtility_hook + 20),
  };
  return flags.doingCommandRead[0] === 1 ? flags : undefined;
}
