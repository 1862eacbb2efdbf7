import { randomUUID } from 'node:crypto';
import { DeleteObjectCommand, PutObjectCommand, type S3Client } from '@aws-sdk/client-s3';
import { withRetries } from '@lochan/core/internal';
import { addingHeader } from './client.js';
import type { ObjectAddress } from './object-address.js';
import { hasErrorName, httpStatusOf } from './s3-error.js';
import type { S3Settings } from './settings.js';
import { wasWrittenBy, writerMark } from './writer-mark.js';

/** A header that tells a store to leave an existing object alone. */
export interface Condition {
  readonly header: string;
  readonly value: string;
}

/** S3's header, and that of Alibaba's OSS, which refuses S3's. */
const CONDITIONS: readonly Condition[] = [
  { header: 'if-none-match', value: '*' },
  { header: 'x-oss-forbid-overwrite', value: 'true' },
];

const isTaken = (error: unknown) => httpStatusOf(error) === 412 || hasErrorName(error, 'FileAlreadyExists');

/** S3 answers 409 while another request for the key is under way, which may yet fail. */
const isContended = (error: unknown) => httpStatusOf(error) === 409 && !isTaken(error);

export class ConditionalPut {
  constructor(
    private readonly client: S3Client,
    private readonly settings: S3Settings,
  ) {}

  /** Writes the object, and tells whether this call created it. Without a condition it overwrites, and says true. */
  async put(target: ObjectAddress, Body: Uint8Array, condition: Condition | undefined): Promise<boolean> {
    const writer = randomUUID();
    try {
      await withRetries(10, isContended, () => this.#send(target, Body, condition, writer));
      return true;
    } catch (error) {
      // A request whose reply was lost is sent again, and is then refused because of its own first copy.
      if (isTaken(error)) return wasWrittenBy(this.client, target, writer);
      if (await wasWrittenBy(this.client, target, writer).catch(() => false)) return true;
      throw error;
    }
  }

  /** Finds a condition that the store obeys, by trying to overwrite a scratch object beside the given one. */
  async findCondition({ Bucket, Key }: ObjectAddress): Promise<Condition | undefined> {
    const scratch = { Bucket, Key: `${Key.slice(0, Key.lastIndexOf('/') + 1)}.${randomUUID()}.tmp` };
    const bytes = Uint8Array.of(0);
    await this.#send(scratch, bytes, undefined, '');
    try {
      for (const condition of CONDITIONS) {
        try {
          await withRetries(10, isContended, () => this.#send(scratch, bytes, condition, ''));
        } catch (error) {
          if (isTaken(error)) return condition;
          if (httpStatusOf(error) !== 501 && httpStatusOf(error) !== 400) throw error;
        }
      }
      return undefined;
    } finally {
      // A writer may lack the right to delete. Every reader passes over names that start with a dot.
      await this.client.send(new DeleteObjectCommand(scratch)).catch(() => undefined);
    }
  }

  #send(target: ObjectAddress, Body: Uint8Array, condition: Condition | undefined, writer: string) {
    const Metadata = writer ? writerMark(writer) : undefined;
    const command = new PutObjectCommand({ ...target, ...this.settings.encryption, Body, Metadata });
    if (condition) {
      command.middlewareStack.add(
        addingHeader(condition.header, () => condition.value),
        { step: 'build' },
      );
    }
    return this.client.send(command);
  }
}
