// Implements core's `Storage` on S3 and compatible stores. Create-if-absent is a conditional PUT; a store without
// one is written only if the catalog has a lock.
//
//   s3-storage.ts        the storage
//   conditional-put.ts   create-if-absent; writer-mark.ts tells who wrote an object after a lost reply
//   transfer.ts          reads, writes and copies; multipart.ts uploads large objects
//   listing.ts           listing and batch deletes
//   settings.ts          the options; client.ts makes the SDK's client, and s3-error.ts maps its errors

import type { OptionMap, Storage } from '@lochan/core';
import { S3Storage } from './s3-storage.js';

/**
 * Opens the store that holds an `s3://`, `s3a://` or `oss://` location, with Paimon's catalog options. Fails at once
 * if the store cannot be reached, refuses the credentials, or has no such bucket.
 */
export function createStorage(location: string, options: OptionMap): Promise<Storage> {
  return S3Storage.open(location, options);
}
