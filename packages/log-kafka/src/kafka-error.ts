import { type ErrorCode, LochanError, messageOf, networkFailureReason } from '@lochan/core/internal';

type ClientError = Error & { apiId?: string; canRetry?: boolean; code?: string; errors?: unknown[] };

/** The error and all that it wraps: the client nests each failure in several others. */
function chainOf(error: unknown): ClientError[] {
  if (!(error instanceof Error)) return [];
  const { errors = [], cause } = error as ClientError;
  return [error, ...[...errors, cause].flatMap(chainOf)];
}

/** Whether the error, or one that it wraps, is this Kafka protocol error. */
export function hasApiError(error: unknown, id: string): boolean {
  return chainOf(error).some(({ apiId }) => apiId === id);
}

function codeOf({ apiId, canRetry, code }: ClientError): ErrorCode | undefined {
  if (apiId === 'OFFSET_OUT_OF_RANGE') return 'snapshot_expired';
  if (apiId === 'MESSAGE_TOO_LARGE') return 'value_too_long';
  if (apiId === 'UNKNOWN_MEMBER_ID' || apiId === 'ILLEGAL_GENERATION') return 'wrong_state';
  if (apiId?.endsWith('AUTHORIZATION_FAILED')) return 'permission_denied';
  if (code === 'PLT_KFK_AUTHENTICATION' || apiId?.includes('SASL')) return 'authentication_failed';
  if (code === 'PLT_KFK_UNSUPPORTED_COMPRESSION') return 'not_supported';
  return apiId && !canRetry ? 'io_error' : undefined;
}

/** Turns a client's error into a LochanError. One not known to be permanent becomes a `connection_failed`. */
export function kafkaError(error: unknown, place: string): LochanError {
  if (error instanceof LochanError) return error;
  const chain = chainOf(error);
  const final = chain.findLast(codeOf);
  const reason = chain.map(networkFailureReason).find(Boolean) ?? messageOf(final ?? chain.at(-1) ?? error);
  const code = (final && codeOf(final)) ?? 'connection_failed';
  const remedy = code === 'wrong_state' ? ' Another consumer is active in that group; give another group.id.' : '';
  return new LochanError(code, `Cannot use ${place}: ${reason.replace(/\.$/, '')}.${remedy}`, { cause: error });
}
