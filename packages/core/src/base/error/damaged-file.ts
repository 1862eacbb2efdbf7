import { LochanError, messageOf } from './lochan-error.js';

export function damagedFile(path: string, reason: string, cause?: unknown): LochanError {
  return new LochanError(
    'file_damaged',
    `${path} is damaged: ${reason}. Restore it from a backup, or roll the table back to a snapshot without it.`,
    { cause },
  );
}

/** Runs a decoder of the file's bytes. Whatever it throws, short of an error of our own, is damage to the file. */
export async function decodingFile<T>(path: string, decode: () => T | Promise<T>): Promise<T> {
  try {
    return await decode();
  } catch (error) {
    throw error instanceof LochanError ? error : damagedFile(path, messageOf(error), error);
  }
}
