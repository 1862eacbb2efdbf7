import { HeadObjectCommand, type HeadObjectOutput, type S3Client } from '@aws-sdk/client-s3';
import type { ObjectAddress } from './object-address.js';
import { httpStatusOf } from './s3-error.js';

const WRITER = 'lochan-writer';

/** An object's metadata, or undefined if there is no such object. */
export async function headObject(client: S3Client, object: ObjectAddress): Promise<HeadObjectOutput | undefined> {
  try {
    return await client.send(new HeadObjectCommand(object));
  } catch (error) {
    if (httpStatusOf(error) === 404) return undefined;
    throw error;
  }
}

/** Metadata that tells, after a lost reply, whose request made an object. Two writers may send the same bytes. */
export function writerMark(writer: string): Record<string, string> {
  return { [WRITER]: writer };
}

/** Whether the object exists and carries this writer's mark. */
export async function wasWrittenBy(client: S3Client, object: ObjectAddress, writer: string): Promise<boolean> {
  return (await headObject(client, object))?.Metadata?.[WRITER] === writer;
}
