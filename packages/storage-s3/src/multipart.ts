import { randomUUID } from 'node:crypto';
import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  type S3Client,
} from '@aws-sdk/client-s3';
import { type ByteRange, mapConcurrently } from '@lochan/core/internal';
import type { ObjectAddress } from './object-address.js';
import type { S3Settings } from './settings.js';
import { wasWrittenBy, writerMark } from './writer-mark.js';

const MAX_PARTS = 10_000;
export const PARTS_AT_ONCE = 4;

/** Stores one part, and gives its ETag. */
type PartWriter = (
  part: ObjectAddress & { UploadId: string | undefined; PartNumber: number },
  range: ByteRange,
) => Promise<string | undefined>;

/** The byte ranges of an object's parts, larger than `wantedBytes` if S3's limit of 10,000 parts needs it. */
export function splitIntoParts(size: number, wantedBytes: number): ByteRange[] {
  const partBytes = Math.max(wantedBytes, Math.ceil(size / MAX_PARTS));
  return Array.from({ length: Math.ceil(size / partBytes) }, (_, index) => ({
    offset: index * partBytes,
    length: Math.min(partBytes, size - index * partBytes),
  }));
}

/** Makes an object from parts. A failed upload is aborted, as its parts would be billed but never listed. */
export async function writeInParts(
  client: S3Client,
  settings: S3Settings,
  target: ObjectAddress,
  size: number,
  writePart: PartWriter,
): Promise<void> {
  const writer = randomUUID();
  const start = new CreateMultipartUploadCommand({ ...target, ...settings.encryption, Metadata: writerMark(writer) });
  const upload = { ...target, UploadId: (await client.send(start)).UploadId };
  try {
    const write = async (range: ByteRange, index: number) => {
      const PartNumber = index + 1;
      return { PartNumber, ETag: await writePart({ ...upload, PartNumber }, range) };
    };
    const Parts = await mapConcurrently(splitIntoParts(size, settings.partBytes), write, PARTS_AT_ONCE);
    await client.send(new CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts } }));
  } catch (error) {
    // If the reply to the last request was lost, its repeat finds the upload gone, and the object made.
    if (await wasWrittenBy(client, target, writer).catch(() => false)) return;
    await client.send(new AbortMultipartUploadCommand(upload)).catch(() => undefined);
    throw error;
  }
}
