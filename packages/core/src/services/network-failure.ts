const REASONS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was cut',
  EPIPE: 'the connection was cut',
  ETIMEDOUT: 'it did not answer in time',
  ENOTFOUND: 'its host name is unknown',
  EAI_AGAIN: 'its host name could not be looked up',
  EHOSTUNREACH: 'there is no route to it',
  ENETUNREACH: 'there is no route to it',
  EADDRNOTAVAIL: 'its address cannot be used from here',
};

/** Why a server could not be reached, or undefined if the error is of another kind. */
export function networkFailureReason(error: unknown): string | undefined {
  const code = error instanceof Error && 'code' in error ? error.code : undefined;
  return typeof code === 'string' ? REASONS[code] : undefined;
}

/** Makes an error like a socket's own, which `networkFailureReason` recognizes. */
export function socketError(code: 'ETIMEDOUT' | 'ECONNRESET'): Error {
  return Object.assign(new Error(REASONS[code]), { code });
}
