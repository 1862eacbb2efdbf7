import { hasCode } from '../../base/error/lochan-error.js';

export interface Fault {
  /** An error affects the latest rows or the next write; a warning, only the past or nothing yet. */
  readonly severity: 'error' | 'warning';
  /** A sentence that names the file. */
  readonly problem: string;
  readonly remedy: string;
}

export interface Finding extends Fault {
  /** Such as `sales.orders$branch_dev`. */
  readonly table: string;
}

/** Runs a check and returns its problems. A missing or damaged file is returned as a problem, not thrown. */
export async function problemsOf(look: () => Promise<readonly string[]>): Promise<readonly string[]> {
  try {
    return await look();
  } catch (error) {
    if (!hasCode(error, 'file_not_found', 'file_damaged')) throw error;
    // The error's general advice gives way to the finding's own.
    return [error.message.replace(/ (Restore it|Run ANALYZE) .*$/s, '')];
  }
}
