import { LochanError } from '@lochan/core/internal';

export interface ObjectAddress {
  readonly Bucket: string;
  readonly Key: string;
}

const MAX_KEY_BYTES = 1024;

/** Splits a path into its bucket and key. The names in a path are literal: nothing is URL-decoded. */
export function parseObjectPath(path: string): ObjectAddress {
  const [, Bucket, Key = ''] = /^(?:s3a?|oss):\/\/([\w.-]+)(?:\/(.*))?$/s.exec(path) ?? [];
  if (Bucket === undefined) {
    const shown = path.replace(/\/\/.*@/s, '//***@');
    throw new LochanError('invalid_argument', `${shown} is not on this object store. Write s3://BUCKET/FOLDER.`);
  }
  if (Buffer.byteLength(Key) > MAX_KEY_BYTES) {
    throw new LochanError('limit_exceeded', `${path} is longer than the ${MAX_KEY_BYTES} bytes that S3 allows a key.`);
  }
  return { Bucket, Key };
}

/** A folder as the prefix of its keys: empty for a whole bucket, and otherwise with a closing slash. */
export function parseFolderPath(path: string): ObjectAddress {
  const { Bucket, Key } = parseObjectPath(path);
  return { Bucket, Key: Key === '' || Key.endsWith('/') ? Key : `${Key}/` };
}
