import type { Socket } from 'node:net';
import { type SecureContext, TLSSocket } from 'node:tls';
import { LochanError } from '@lochan/core';
import { ByteWriter } from './byte-writer.js';

export interface Frame {
  readonly type: string;
  readonly body: Buffer;
}

/** How far ahead of the server a client may send before the socket is paused. */
const READ_AHEAD_BYTES = 1 << 20;
const FLUSH_BYTES = 1 << 17;
const LINGER_MILLIS = 1000;

/** A socket as frames in and buffered bytes out, with back-pressure both ways. */
export class Channel {
  readonly out = new ByteWriter();
  private readonly gone = new AbortController();
  /** Aborted once the client can no longer be written to. */
  readonly closed: AbortSignal = this.gone.signal;
  private pieces: Buffer[] = [];
  private buffered = 0;
  private abandoned = false;
  private wake: (() => void) | undefined;

  constructor(private socket: Socket) {
    this.listen();
  }

  private readonly receive = (piece: Buffer): void => {
    this.pieces.push(piece);
    this.buffered += piece.length;
    if (this.buffered > READ_AHEAD_BYTES) this.socket.pause();
    this.wake?.();
  };

  private listen(): void {
    const { socket } = this;
    socket.on('data', this.receive);
    socket.on('drain', () => this.wake?.());
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      this.gone.abort(new LochanError('connection_failed', 'The client has gone.'));
      this.wake?.();
    });
  }

  private async nextEvent(signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    const wake = () => this.wake?.();
    signal?.addEventListener('abort', wake);
    await new Promise<void>((resolve) => {
      this.wake = resolve;
    });
    signal?.removeEventListener('abort', wake);
  }

  /** Whether `count` bytes came before the client left. */
  private async fill(count: number, signal?: AbortSignal): Promise<boolean> {
    while (this.buffered < count) {
      if (this.closed.aborted) return false;
      this.socket.resume();
      await this.nextEvent(signal);
    }
    return true;
  }

  /** A buffer that starts with the next `count` bytes, which have arrived. */
  private head(count: number): Buffer {
    const [first] = this.pieces;
    if (first && first.length >= count) return first;
    const joined = Buffer.concat(this.pieces);
    this.pieces = joined.length > 0 ? [joined] : [];
    return joined;
  }

  private consume(count: number): Buffer {
    const head = this.head(count);
    if (head.length === count) this.pieces.shift();
    else this.pieces[0] = head.subarray(count);
    this.buffered -= count;
    return head.subarray(0, count);
  }

  private async readSized(prefix: number, limit: number, signal?: AbortSignal): Promise<Buffer | undefined> {
    if (!(await this.fill(prefix + 4, signal))) return undefined;
    const length = this.head(prefix + 4).readInt32BE(prefix);
    if (length < 4) throw new LochanError('protocol_violation', `A message cannot have the length ${length}.`);
    if (length > limit) {
      throw new LochanError('limit_exceeded', `A message of ${length} bytes is over this server's limit of ${limit}.`);
    }
    return (await this.fill(prefix + length, signal)) ? this.consume(prefix + length) : undefined;
  }

  /** The body of a start-up packet, which has no type byte. Undefined if the client has left. */
  async readPacket(limit: number): Promise<Buffer | undefined> {
    return (await this.readSized(0, limit))?.subarray(4);
  }

  async readFrame(limit: number, signal?: AbortSignal): Promise<Frame | undefined> {
    const bytes = await this.readSized(1, limit, signal);
    return bytes && { type: String.fromCharCode(bytes.readUInt8(0)), body: bytes.subarray(5) };
  }

  /** Waits for the next frame to start, and gives its type. */
  async peekType(signal: AbortSignal): Promise<string | undefined> {
    return (await this.fill(1, signal)) ? String.fromCharCode(this.head(1).readUInt8(0)) : undefined;
  }

  /** The frames that have arrived whole, left unread. */
  *peekFrames(): Generator<Frame, undefined> {
    const bytes = this.head(this.buffered);
    for (let at = 0; at + 5 <= bytes.length; ) {
      const end = at + 1 + bytes.readInt32BE(at + 1);
      if (end < at + 5 || end > bytes.length) return;
      yield { type: String.fromCharCode(bytes.readUInt8(at)), body: bytes.subarray(at + 5, end) };
      at = end;
    }
  }

  /** Drops frames that `peekFrames` has shown. */
  skipFrames(count: number): void {
    for (let i = 0; i < count; i++) this.consume(1 + this.head(5).readInt32BE(1));
  }

  /** Sends what is buffered, without waiting. */
  send(): void {
    const { written, giveBack } = this.isFull ? this.out.lend() : { written: this.out.take(), giveBack: undefined };
    if (written.length > 0 && this.socket.writable) this.socket.write(written, giveBack);
  }

  /** Sends what is buffered, and waits until the client keeps up or `signal` aborts. */
  async flush(signal?: AbortSignal): Promise<void> {
    this.send();
    while (this.socket.writableNeedDrain && !this.closed.aborted && !this.abandoned) await this.nextEvent(signal);
  }

  /** Stops waiting for a client that does not read, as the connection is about to be closed. */
  abandon(): void {
    this.abandoned = true;
    this.wake?.();
  }

  get isFull(): boolean {
    return this.out.length >= FLUSH_BYTES;
  }

  /** Accepts the client's request for TLS, and goes on inside it. */
  startTls(secureContext: SecureContext): void {
    // Bytes sent before the handshake would otherwise pass for encrypted ones.
    if (this.buffered > 0) throw new LochanError('protocol_violation', 'Unencrypted data follows the request for TLS.');
    this.socket.off('data', this.receive);
    this.socket.write('S');
    this.socket = new TLSSocket(this.socket, { isServer: true, secureContext });
    this.listen();
  }

  get address(): { host: string | undefined; port: number | undefined } {
    return { host: this.socket.remoteAddress, port: this.socket.remotePort };
  }

  get isEncrypted(): boolean {
    return this.socket instanceof TLSSocket;
  }

  /** Sends what is buffered and hangs up. A client that does not take it is cut off shortly after. */
  close(): void {
    const { socket } = this;
    if (!socket.writable) return;
    // Closing on unread input resets the connection, and the client would lose the final error message.
    socket.off('data', this.receive).resume();
    socket.end(this.out.take());
    const linger = setTimeout(() => socket.destroy(), LINGER_MILLIS);
    socket.once('close', () => clearTimeout(linger));
  }
}
