import { LochanError, messageOf } from './lochan-error.js';

/** The `file_damaged` error for a path. */
export function damagedFile(path: string, reason: string, cause?: unknown): LochanError {
  return new LochanError(
    'file_damaged',
    `${path} is damaged: ${reason}. Restore it from a backup, or roll the table back to a snapshot without it.`,
    { cause },
  );
}

/** Runs a file's decoder, and reports anything it throws, except a LochanError, as `file_damaged`. */
export async function decodingFile<T>(path: string, decode: () => T | Promise<T>): Promise<T> {
  try {
    return await decode();
  } catch (error) {
    throw error instanceof LochanError ? error : damagedFile(path, messageOf(error), error);
  }
}
