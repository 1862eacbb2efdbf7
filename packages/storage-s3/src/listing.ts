import { createHash } from 'node:crypto';
import { type _Error, DeleteObjectsCommand, paginateListObjectsV2, type S3Client } from '@aws-sdk/client-s3';
import { withRetries } from '@lochan/core/internal';
import { addingHeader } from './client.js';
import type { ObjectAddress } from './object-address.js';

/** A key or a common prefix, relative to the folder listed. */
export interface ListedKey {
  readonly name: string;
  readonly size: number;
}

const MAX_KEYS_IN_A_DELETE = 1000;

/** Everything under a folder or, with a delimiter, its children. The folder's own marker has the empty name. */
export async function listKeys(client: S3Client, folder: ObjectAddress, Delimiter?: '/'): Promise<ListedKey[]> {
  const keys: ListedKey[] = [];
  // XML cannot carry every character that a key can.
  const request = { Bucket: folder.Bucket, Prefix: folder.Key, Delimiter, EncodingType: 'url' as const };
  for await (const page of paginateListObjectsV2({ client }, request)) {
    const decode = (key: string) => (page.EncodingType ? decodeURIComponent(key.replaceAll('+', ' ')) : key);
    const add = (key = '', size = 0) => keys.push({ name: decode(key).slice(folder.Key.length), size });
    for (const { Key, Size } of page.Contents ?? []) add(Key, Size);
    for (const { Prefix } of page.CommonPrefixes ?? []) add(Prefix);
  }
  return keys;
}

/** One key that a successful batch delete failed to delete. The SDK does not retry those. */
class KeyNotDeleted extends Error {
  readonly isRetryable: boolean;

  constructor({ Key, Code = '', Message }: _Error) {
    super(`${Key} stays: ${Code}, ${Message}`);
    this.isRetryable = ['InternalError', 'ServiceUnavailable', 'SlowDown'].includes(Code);
  }
}

async function deleteAtOnce(client: S3Client, Bucket: string, Objects: { Key: string }[]): Promise<void> {
  const command = new DeleteObjectsCommand({ Bucket, Delete: { Objects, Quiet: true } });
  // The SDK sends a CRC32, but several compatible stores still insist on this older checksum.
  const md5 = addingHeader('content-md5', (body) => createHash('md5').update(body).digest('base64'));
  command.middlewareStack.add(md5, { step: 'build' });
  const failed = (await client.send(command)).Errors?.find(({ Code }) => Code !== 'NoSuchKey');
  if (failed) throw new KeyNotDeleted(failed);
}

/** Deletes the folder's keys in batches, and retries a batch in which a key failed for a transient reason. */
export async function deleteKeys(client: S3Client, folder: ObjectAddress, keys: readonly ListedKey[]): Promise<void> {
  const attempts = await client.config.maxAttempts();
  const mayPass = (error: unknown) => error instanceof KeyNotDeleted && error.isRetryable;
  for (let start = 0; start < keys.length; start += MAX_KEYS_IN_A_DELETE) {
    const objects = keys.slice(start, start + MAX_KEYS_IN_A_DELETE).map(({ name }) => ({ Key: folder.Key + name }));
    await withRetries(attempts, mayPass, () => deleteAtOnce(client, folder.Bucket, objects));
  }
}
