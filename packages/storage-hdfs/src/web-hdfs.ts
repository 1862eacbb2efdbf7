import { lookup } from 'node:dns/promises';
import * as http from 'node:http';
import * as https from 'node:https';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { isJsonObject, type JsonObject, socketError, withRetries } from '@lochan/core/internal';
import type { Cluster } from './cluster.js';
import {
  isInTransition,
  isRemoteException,
  isRetryable,
  isStandby,
  RemoteException,
  Unreachable,
} from './remote-exception.js';

type Method = 'GET' | 'PUT' | 'DELETE';
export type Query = { readonly op: string } & Readonly<Record<string, string>>;

/** Bytes of a known length, so that a server cannot take a broken transfer for a whole one. */
export interface Content {
  readonly size: number;
  open(): Readable;
}

const ATTEMPTS = 4;
/** About a minute of pauses. */
const FAILOVER_ATTEMPTS = 17;

/** The requests of the WebHDFS protocol. Each is retried after a transient failure, with name node failover. */
export class WebHdfs {
  readonly #agents = { 'http:': new http.Agent({ keepAlive: true }), 'https:': new https.Agent({ keepAlive: true }) };
  #active = 0;

  constructor(private readonly cluster: Cluster) {}

  /** An operation that the name node answers itself. An empty reply is the empty object. */
  call(method: Method, path: string, query: Query, onRepeat?: () => void): Promise<JsonObject> {
    return this.#atNameNode(path, query, async (url, isRepeat) => {
      if (isRepeat) onRepeat?.();
      const body = await text(await this.#send(method, url));
      const json: unknown = /^\s*\{/.test(body) ? JSON.parse(body) : undefined;
      if (isJsonObject(json) || body === '') return isJsonObject(json) ? json : {};
      throw new Error(`${url.origin} does not speak WebHDFS`);
    });
  }

  /** Reads a file, or a range of it. `consume` is called again from the start if the transfer breaks off. */
  open<T>(path: string, range: Record<string, string>, consume: (body: Readable) => Promise<T>): Promise<T> {
    return this.#atDataNode(path, { op: 'OPEN', ...range }, async (url) => {
      const reply = await this.#send('GET', url);
      return consume(isRedirect(reply) ? await this.#send('GET', followed(reply, url)) : reply);
    });
  }

  /** Makes or replaces a file, and its parents. Readers can see it before it is whole. */
  create(path: string, content: Content): Promise<void> {
    const query = { op: 'CREATE', overwrite: 'true', createflag: 'create,overwrite,sync_block' };
    return this.#atDataNode(path, query, async (url) => {
      const reply = await this.#send('PUT', url);
      if (!isRedirect(reply)) throw new Error(`${url.origin} named no data node to write to`);
      await text(await this.#send('PUT', followed(reply, url), content));
    });
  }

  close(): void {
    for (const agent of Object.values(this.#agents)) agent.destroy();
  }

  #atNameNode<T>(path: string, query: Query, run: (url: URL, isRepeat: boolean) => Promise<T>): Promise<T> {
    const { nameNodes } = this.cluster;
    let triesLeft = ATTEMPTS + nameNodes.length - 1;
    const triesAgain = (error: unknown) => {
      if (isInTransition(error)) triesLeft = Number.POSITIVE_INFINITY;
      return isRetryable(error) && --triesLeft > 0;
    };
    return withRetries(FAILOVER_ATTEMPTS + nameNodes.length, triesAgain, async (isRepeat) => {
      const index = this.#active;
      const url = new URL(nameNodes[index] + this.#resource(path, query));
      try {
        return await run(url, isRepeat);
      } catch (error) {
        const isDown = error instanceof Unreachable && error.origin === url.origin;
        if (isDown || isStandby(error)) this.#active = (index + 1) % nameNodes.length;
        throw error;
      }
    });
  }

  /**
   * For an operation that is redirected. For some ten minutes, a name node goes on naming a data node that has died.
   */
  #atDataNode<T>(path: string, query: Query, run: (url: URL) => Promise<T>): Promise<T> {
    const excluded = new Set<string>();
    return this.#atNameNode(path, query, async (url) => {
      try {
        if (excluded.size === 0) return await run(url);
        return await run(new URL(`${url}&excludedatanodes=${encodeURIComponent([...excluded].join())}`)).catch(
          (error) => {
            if (!isRemoteException(error, 'IOException')) throw error;
            // There may be no other node, and then those that failed get another chance.
            excluded.clear();
            return run(url);
          },
        );
      } catch (error) {
        if (error instanceof Unreachable && error.origin !== url.origin) excluded.add(await addressOf(error.origin));
        throw error;
      }
    });
  }

  #resource(path: string, query: Query): string {
    const { user, delegationToken } = this.cluster;
    const login = delegationToken ? { delegation: delegationToken } : { 'user.name': user };
    const parameters = Object.entries({ ...query, ...login }).map(([key, is]) => `${key}=${encodeURIComponent(is)}`);
    return `/webhdfs/v1${path.split('/').map(encodeURIComponent).join('/')}?${parameters.join('&')}`;
  }

  async #send(method: Method, url: URL, content?: Content): Promise<http.IncomingMessage> {
    const { connectMillis, socketTimeoutMillis } = this.cluster;
    const secure = url.protocol === 'https:';
    const request = (secure ? https : http).request(url, {
      method,
      agent: this.#agents[secure ? 'https:' : 'http:'],
      // The last header satisfies a cluster's guard against cross-site requests.
      headers: {
        'content-length': content?.size ?? 0,
        'content-type': 'application/octet-stream',
        'x-xsrf-header': '1',
      },
      timeout: connectMillis,
    });
    // The first limit holds until the socket has connected, and this one from then on.
    request.setTimeout(socketTimeoutMillis, () => request.destroy(socketError('ETIMEDOUT')));
    const reply = await new Promise<http.IncomingMessage>((resolve, reject) => {
      request.on('response', resolve).on('error', (error) => reject(new Unreachable(url.origin, error)));
      if (content) pipeline(content.open(), request).catch((error) => request.destroy(error));
      else request.end();
    });
    if ((reply.statusCode ?? 0) >= 400) throw new RemoteException(reply.statusCode ?? 0, await text(reply));
    return reply;
  }
}

/** A name node finds a data node by its IPv4 address. It passes over a name that it does not know. */
async function addressOf(origin: string): Promise<string> {
  const { hostname } = new URL(origin);
  return (await lookup(hostname, 4).catch(() => undefined))?.address ?? 'unknown';
}

function isRedirect(reply: http.IncomingMessage): boolean {
  return reply.statusCode === 307;
}

function followed(reply: http.IncomingMessage, from: URL): URL {
  reply.resume();
  return new URL(reply.headers.location ?? '', from);
}
