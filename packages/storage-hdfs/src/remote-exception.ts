import { isJsonObject, LochanError, messageOf, networkFailureReason, withoutSecrets } from '@lochan/core/internal';
import type { Cluster } from './cluster.js';

/** A failure that a server reported. `exception` is the short name of its Java class, if the reply gave one. */
export class RemoteException extends Error {
  readonly exception: string | undefined;

  constructor(
    readonly status: number,
    body: string,
  ) {
    const { exception, message } = parseBody(body);
    super(typeof message === 'string' ? message.split('\n')[0] : `the server answered HTTP ${status}`);
    this.exception = typeof exception === 'string' ? exception : undefined;
  }
}

/** A server that gave no whole answer. */
export class Unreachable extends Error {
  constructor(
    readonly origin: string,
    failure: unknown,
  ) {
    super(networkFailureReason(failure) ?? messageOf(failure));
  }
}

function parseBody(body: string): Readonly<Record<string, unknown>> {
  try {
    const json: unknown = JSON.parse(body);
    return isJsonObject(json) && isJsonObject(json.RemoteException) ? json.RemoteException : {};
  } catch {
    return {};
  }
}

/** Whether the server reported a Java exception with one of these short names. */
export function isRemoteException(error: unknown, ...names: string[]): boolean {
  return error instanceof RemoteException && names.includes(error.exception ?? '');
}

/** Whether the path, or one of its parents, is not there. */
export function isNotFound(error: unknown): boolean {
  if (isRemoteException(error, 'FileNotFoundException', 'ParentNotDirectoryException')) return true;
  // A name node reports a file that stands where a parent should as a lack of permission.
  return isRemoteException(error, 'AccessControlException') && messageOf(error).includes('is not a directory');
}

/** Whether the name node is not the active one. One that was to check a token reports that as a failed login. */
export function isStandby(error: unknown): boolean {
  if (isRemoteException(error, 'StandbyException', 'ObserverRetryOnActiveException')) return true;
  return error instanceof RemoteException && error.message.endsWith('StandbyException');
}

/** Whether a name node is up and will serve soon, as during a failover or a start. */
export function isInTransition(error: unknown): boolean {
  return isStandby(error) || isRemoteException(error, 'RetriableException');
}

/** Whether a later try, perhaps at another name node, can succeed. */
export function isRetryable(error: unknown): boolean {
  if (error instanceof Unreachable || networkFailureReason(error) || isInTransition(error)) return true;
  return error instanceof RemoteException && error.status >= 500;
}

/** Turns a WebHDFS failure into a LochanError that names the action, the path and a remedy. */
export function hdfsError(action: string, path: string, error: unknown, cluster: Cluster): LochanError {
  if (error instanceof LochanError) return error;
  const cannot = `Cannot ${action} ${path}`;
  const detail = withoutSecrets(messageOf(error), [cluster.delegationToken]);
  if (error instanceof Unreachable) {
    const remedy = cluster.nameNodes.includes(error.origin)
      ? "Check that it is running, and that dfs.namenode.http-address is the name node's HTTP address."
      : 'This machine must be able to reach the data nodes.';
    return new LochanError('connection_failed', `${cannot}: ${error.origin} cannot be reached; ${detail}. ${remedy}`);
  }
  if (isStandby(error)) {
    const remedy = 'Name all of them in dfs.namenode.http-address, or set hadoop-conf-dir.';
    return new LochanError('connection_failed', `${cannot}: no name node is active (${detail}). ${remedy}`);
  }
  if (isNotFound(error)) return new LochanError('file_not_found', `${path} does not exist.`);
  if (isRemoteException(error, 'InvalidToken', 'SecurityException') || (error as RemoteException).status === 401) {
    const remedy = 'Kerberos is not supported: set webhdfs.delegation-token to a valid token.';
    return new LochanError('authentication_failed', `${cannot}: HDFS refused the login (${detail}). ${remedy}`);
  }
  if (isRemoteException(error, 'AccessControlException')) {
    return new LochanError('permission_denied', `${cannot}: ${detail}. The option webhdfs.user sets the user.`);
  }
  const isFull = isRemoteException(error, 'DSQuotaExceededException', 'NSQuotaExceededException');
  return new LochanError(isFull ? 'disk_full' : 'io_error', `${cannot}: ${detail}`);
}
