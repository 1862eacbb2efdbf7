import { type ErrorCode, LochanError, messageOf } from '@lochan/core/internal';

/** An error loses its class and properties between threads, so it travels as these. */
interface Failure {
  readonly message: string;
  readonly lochanCode?: ErrorCode;
  /** Of a failed system call. */
  readonly system?: { readonly syscall: unknown; readonly code: unknown };
}

/** A worker's answer to a task. */
export type Reply = { readonly result: Uint8Array[] } | { readonly failure: Failure };

/** An error as plain data that can pass between threads and keep its code. */
export function failureOf(error: unknown): Failure {
  const message = messageOf(error);
  if (error instanceof LochanError) return { message, lochanCode: error.code };
  const isSystem = error instanceof Error && 'syscall' in error && 'code' in error;
  return isSystem ? { message, system: { syscall: error.syscall, code: error.code } } : { message };
}

/** Rebuilds the error that `failureOf` described in another thread. */
export function errorOf({ message, lochanCode, system }: Failure): Error {
  return lochanCode ? new LochanError(lochanCode, message) : Object.assign(new Error(message), system);
}
