import { LochanError } from '@lochan/core/internal';

export const CACHE_REMEDY = 'Set LOCHAN_CACHE_DIR to a directory with more room.';

/** A failed system call becomes an error that names the file; any other error stays as it is. */
export function asFileError(error: unknown, path: string, remedy = ''): unknown {
  if (!(error instanceof Error && 'syscall' in error && 'code' in error)) return error;
  const code = error.code === 'ENOSPC' || error.code === 'EDQUOT' ? 'disk_full' : 'io_error';
  return new LochanError(code, `Cannot write ${path}: ${error.message}.${remedy && ` ${remedy}`}`, { cause: error });
}
