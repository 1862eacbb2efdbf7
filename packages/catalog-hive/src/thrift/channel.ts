import { once } from 'node:events';
import * as net from 'node:net';
import * as tls from 'node:tls';
import { socketError } from '@lochan/core/internal';
import { IncompleteReply } from './codec.js';
import { type Method, ServerException } from './method.js';

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

export interface ChannelSettings {
  readonly secure: boolean;
  readonly connectMillis: number;
  readonly socketTimeoutMillis: number;
}

/** One connection, for one call at a time. It keeps the process alive only during a call. */
export class Channel {
  private constructor(
    private readonly socket: net.Socket,
    private readonly socketTimeoutMillis: number,
  ) {}

  static async open(
    endpoint: Endpoint,
    { secure, connectMillis, socketTimeoutMillis }: ChannelSettings,
  ): Promise<Channel> {
    const socket = secure ? tls.connect(endpoint) : net.connect(endpoint);
    socket.setNoDelay().setKeepAlive(true, 60_000).setTimeout(connectMillis);
    socket.on('timeout', () => socket.destroy(socketError('ETIMEDOUT')));
    // A connection that fails while idle is only found closed, by the next call.
    socket.on('error', () => undefined);
    await once(socket, secure ? 'secureConnect' : 'connect');
    return new Channel(socket.resume(), socketTimeoutMillis);
  }

  get isOpen(): boolean {
    return this.socket.writable;
  }

  call<Arguments, Result>(
    method: Method<Arguments, Result>,
    given: Arguments,
    timeoutMillis = this.socketTimeoutMillis,
  ): Promise<Result | undefined> {
    const { socket } = this;
    const request = method.encodeCall(given);
    return new Promise((resolve, reject) => {
      let received = Buffer.alloc(0);
      const finish = () => socket.off('data', onData).off('close', onClose).setTimeout(0).unref();
      const onClose = () => reject(socket.errored ?? socketError('ECONNRESET'));
      // The transport has no frames: only decoding a reply tells where it ends.
      const onData = (chunk: Buffer) => {
        received = Buffer.concat([received, chunk]);
        try {
          resolve(method.decodeReply(received));
        } catch (error) {
          if (error instanceof IncompleteReply) return;
          if (!(error instanceof ServerException)) socket.destroy();
          reject(error);
        }
        finish();
      };
      if (socket.destroyed) return onClose();
      socket.on('data', onData).on('close', onClose).setTimeout(timeoutMillis).ref().write(request);
    });
  }

  close(): void {
    this.socket.destroy();
  }
}
