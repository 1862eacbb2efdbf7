import { open, rm } from 'node:fs/promises';
import {
  CopyObjectCommand,
  GetObjectCommand,
  type GetObjectOutput,
  PutObjectCommand,
  type S3Client,
  UploadPartCommand,
  UploadPartCopyCommand,
} from '@aws-sdk/client-s3';
import { type ByteRange, LocalStorage, mapConcurrently, required, withRetries } from '@lochan/core/internal';
import { PARTS_AT_ONCE, splitIntoParts, writeInParts } from './multipart.js';
import type { ObjectAddress } from './object-address.js';
import { httpStatusOf } from './s3-error.js';
import type { S3Settings } from './settings.js';

const MAX_SINGLE_COPY_BYTES = 5 * 2 ** 30;

const rangeHeader = ({ offset, length }: ByteRange) => `bytes=${offset}-${offset + length - 1}`;

/** Moves the bytes of objects. Every request carries at most one part, in memory, so that it can be repeated. */
export class Transfer {
  readonly #disk = new LocalStorage();

  constructor(
    private readonly client: S3Client,
    private readonly settings: S3Settings,
  ) {}

  async read(source: ObjectAddress, range?: ByteRange): Promise<Uint8Array> {
    // HTTP has no empty range.
    const { bytes } = await this.#get(source, range && { ...range, length: Math.max(1, range.length) });
    return range ? bytes.subarray(0, range.length) : bytes;
  }

  async download(source: ObjectAddress, localFile: string): Promise<void> {
    const { partBytes } = this.settings;
    const first = await this.#get(source, { offset: 0, length: partBytes });
    const size = Number(first.reply?.ContentRange?.split('/')[1] ?? first.bytes.length);
    const file = await open(localFile, 'w');
    try {
      await file.writeFile(first.bytes);
      const fetchPart = async ({ offset, length }: ByteRange) => {
        const position = first.bytes.length + offset;
        const { bytes } = await this.#get(source, { offset: position, length }, first.reply?.ETag);
        const { bytesWritten } = await file.write(bytes, 0, bytes.length, position);
        if (bytesWritten !== length) throw new Error(`only a part of it reached ${localFile}. Is that disk full?`);
      };
      await mapConcurrently(splitIntoParts(size - first.bytes.length, partBytes), fetchPart, PARTS_AT_ONCE);
    } catch (error) {
      await rm(localFile, { force: true });
      throw error;
    } finally {
      await file.close();
    }
  }

  async write(target: ObjectAddress, Body: Uint8Array): Promise<void> {
    await this.client.send(new PutObjectCommand({ ...target, ...this.settings.encryption, Body }));
  }

  async upload(localFile: string, target: ObjectAddress): Promise<void> {
    const size = (await this.#disk.stat(localFile))?.size ?? 0;
    if (size <= this.settings.partBytes) return this.write(target, await this.#disk.read(localFile));
    await writeInParts(this.client, this.settings, target, size, async (part, range) => {
      const Body = await this.#disk.read(localFile, range);
      return (await this.client.send(new UploadPartCommand({ ...part, Body }))).ETag;
    });
  }

  async copy(source: ObjectAddress, target: ObjectAddress, size: number): Promise<void> {
    const CopySource = `${source.Bucket}/${source.Key.split('/').map(encodeURIComponent).join('/')}`;
    if (size <= Math.min(MAX_SINGLE_COPY_BYTES, this.settings.partBytes * PARTS_AT_ONCE)) {
      await this.client.send(new CopyObjectCommand({ ...target, ...this.settings.encryption, CopySource }));
      return;
    }
    await writeInParts(this.client, this.settings, target, size, async (part, range) => {
      const command = new UploadPartCopyCommand({ ...part, CopySource, CopySourceRange: rangeHeader(range) });
      return (await this.client.send(command)).CopyPartResult?.ETag;
    });
  }

  /** The SDK repeats a failed request, but not one whose body breaks off. */
  async #get(
    source: ObjectAddress,
    range: ByteRange | undefined,
    IfMatch?: string,
  ): Promise<{ bytes: Uint8Array; reply?: GetObjectOutput }> {
    let answered = false;
    const attempt = async () => {
      answered = false;
      const reply = await this.client.send(
        new GetObjectCommand({ ...source, Range: range && rangeHeader(range), IfMatch }),
      );
      answered = true;
      const bytes = await required(reply.Body).transformToByteArray();
      if (bytes.length !== (reply.ContentLength ?? bytes.length)) throw new Error('its transfer broke off');
      // A server may ignore a range, and send the whole object.
      const isWhole = range !== undefined && reply.ContentRange === undefined;
      return {
        reply,
        bytes: isWhole && range.offset > 0 ? bytes.subarray(range.offset).subarray(0, range.length) : bytes,
      };
    };
    try {
      return await withRetries(this.settings.attempts, () => answered, attempt);
    } catch (error) {
      if (httpStatusOf(error) === 416) return { bytes: new Uint8Array() };
      throw error;
    }
  }
}
