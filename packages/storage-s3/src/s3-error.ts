import { S3ServiceException } from '@aws-sdk/client-s3';
import { LochanError, messageOf, networkFailureReason, withoutSecrets } from '@lochan/core/internal';
import { parseObjectPath } from './object-address.js';
import type { S3Settings } from './settings.js';

const BAD_CREDENTIALS = ['InvalidAccessKeyId', 'SignatureDoesNotMatch', 'ExpiredToken', 'InvalidToken'];

/** The HTTP status of an SDK error, if it has one. */
export function httpStatusOf(error: unknown): number | undefined {
  return (error as Partial<S3ServiceException> | undefined)?.$metadata?.httpStatusCode;
}

/** Whether the error has one of these names, such as `NoSuchKey`. */
export function hasErrorName(error: unknown, ...names: string[]): boolean {
  return error instanceof Error && names.includes(error.name);
}

/** Turns an SDK error into a LochanError. It is not kept as the cause, as it can quote the session token. */
export function s3Error(action: string, path: string, error: unknown, settings: S3Settings): LochanError {
  if (error instanceof LochanError) return error;
  const store = settings.endpoint ? `the store at ${settings.endpoint}` : 'S3';
  const { secretAccessKey, sessionToken } = settings.credentials ?? {};
  const message = withoutSecrets(messageOf(error).split('\n')[0] ?? '', [secretAccessKey, sessionToken]);
  const detail =
    error instanceof S3ServiceException ? `${error.name}, HTTP ${httpStatusOf(error)}: ${message}` : message;
  const cannot = `Cannot ${action} ${path}`;

  const unreachable =
    networkFailureReason(error) ?? (hasErrorName(error, 'TimeoutError', 'AbortError') && 'it did not answer in time');
  if (unreachable) {
    const remedy = 'Check that it is running, and the options s3.endpoint and s3.path.style.access.';
    return new LochanError('connection_failed', `${cannot}: ${store} cannot be reached; ${unreachable}. ${remedy}`);
  }
  if (hasErrorName(error, 'NoSuchKey')) return new LochanError('file_not_found', `${path} does not exist.`);
  if (hasErrorName(error, 'NoSuchBucket')) {
    const missing = `${store} has no bucket "${parseObjectPath(path).Bucket}"`;
    return new LochanError('object_not_found', `${cannot}: ${missing}. Create it, or correct the warehouse.`);
  }
  if (hasErrorName(error, 'CredentialsProviderError')) {
    const remedy = 'Set s3.access-key and s3.secret-key, or give the AWS SDK a profile, a role or its variables.';
    return new LochanError('authentication_failed', `${cannot}: there are no credentials (${detail}). ${remedy}`);
  }
  if (hasErrorName(error, ...BAD_CREDENTIALS)) {
    const refused = `${store} refused the credentials (${detail})`;
    return new LochanError('authentication_failed', `${cannot}: ${refused}. Check the access key and the secret key.`);
  }
  if (httpStatusOf(error) === 403) {
    return new LochanError('permission_denied', `${cannot}: ${store} denies these credentials access (${detail}).`);
  }
  const isFull = (error as NodeJS.ErrnoException).code === 'ENOSPC';
  return new LochanError(isFull ? 'disk_full' : 'io_error', `${cannot}: ${detail}`);
}
