import { LochanError } from '@lochan/core';
import { toLochanError } from '@lochan/core/internal';
import { DIVISION_BY_ZERO } from '../functions/decimal-arithmetic.js';
import { MirrorError } from '../mirror/client-messages.js';
import type { Report } from '../protocol/backend.js';

const STALE_PLAN = 'cached plan must not change result type';

/** Drivers recognise this error by its message and routine, and prepare the statement again. */
export function stalePlan(): LochanError {
  return new LochanError('not_supported', STALE_PLAN);
}

function clientMessage(code: string, message: string): string {
  // DuckDB's words about the cast that raised it follow ours.
  if (code === 'division_by_zero' && message.startsWith(DIVISION_BY_ZERO)) return DIVISION_BY_ZERO;
  if (code === 'out_of_memory') return message.replace(/' to BOOL.*$/s, '');
  return message;
}

/** The ErrorResponse for an error. `script` is the SQL that the client sent, into which a position points. */
export function reportOf(thrown: unknown, script = ''): Report {
  if (thrown instanceof MirrorError) return thrown.report;
  const { code, sqlState, message, position } = toLochanError(thrown);
  const isInScript = position !== undefined && position.offset <= script.length;
  return {
    severity: 'ERROR',
    sqlState,
    message: clientMessage(code, message),
    position: isInScript ? [...script.slice(0, position.offset)].length + 1 : undefined,
    routine: message === STALE_PLAN ? 'RevalidateCachedQuery' : undefined,
  };
}
