import { randomInt } from 'node:crypto';
import type { Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import { LochanError } from '@lochan/core';
import type { Accounts } from '../auth/accounts.js';
import { terminated } from '../client/backends.js';
import { Client, type Identity, type ServerContext } from '../client/client.js';
import { reportOf } from '../connection/error-report.js';
import { MessageLoop, type Observer } from '../connection/message-loop.js';
import { authentication, backendKeyData, report } from '../protocol/backend.js';
import { Channel } from '../protocol/channel.js';
import { readFirstMessage, type StartupRequest } from '../protocol/startup.js';
import type { ServedLake } from './served-lake.js';

export interface ConnectionRules {
  readonly accounts: Accounts;
  readonly tls: SecureContext | undefined;
  readonly needsTls: boolean;
  readonly readOnly: boolean;
  readonly connections: number;
  readonly startupMillis: number;
}

/** Accepts sockets, authenticates them and runs the message loop of each. Routes cancel requests and shuts down. */
export class Connections {
  refusals = 0;
  private admitted = 0;
  private lastId = 0;
  private isClosing = false;
  private readonly starting = new Set<Channel>();
  /** What a CancelRequest must know, by the connection's id. */
  private readonly secrets = new Map<number, number>();
  private readonly running = new Set<Promise<void>>();

  constructor(
    private readonly lake: ServedLake,
    private readonly shared: ServerContext,
    private readonly rules: ConnectionRules,
    private readonly observer: Observer,
  ) {}

  get clientCount(): number {
    return this.admitted;
  }

  accept(socket: Socket): void {
    const channel = new Channel(socket);
    const handling = this.handle(channel)
      .then(
        () => channel.close(),
        (error: unknown) => this.refuse(channel, error),
      )
      .finally(() => this.running.delete(handling));
    this.running.add(handling);
  }

  /** Ends a connection with a FATAL error. */
  private refuse(channel: Channel, error: unknown): void {
    const told = reportOf(error);
    if (told.sqlState === 'XX000') this.observer.bug(error);
    report(channel.out, { ...told, severity: 'FATAL', message: this.shared.hostPaths.hide(told.message) });
    channel.close();
  }

  private async handle(channel: Channel): Promise<void> {
    const started = await this.startUp(channel).catch((error: unknown) => {
      this.refusals++;
      throw error;
    });
    if (!started) return;
    try {
      await this.runSession(channel, ...started);
    } finally {
      this.admitted--;
    }
  }

  /** Runs start-up and authentication. Undefined if the client left, or sent only a cancel request. */
  private async startUp(channel: Channel): Promise<[Identity, StartupRequest] | undefined> {
    const { rules } = this;
    const tooSlow = `The client did not finish start-up within this server's limit of ${rules.startupMillis} ms.`;
    const timer = setTimeout(() => this.refuse(channel, new LochanError('cancelled', tooSlow)), rules.startupMillis);
    this.starting.add(channel);
    try {
      const first = await readFirstMessage(channel, rules.tls);
      if (first?.kind === 'cancel' && this.secrets.get(first.id) === first.secret) {
        this.shared.backends.get(first.id)?.cancel();
      }
      if (first?.kind !== 'startup') return undefined;
      if (rules.needsTls && !channel.isEncrypted) {
        throw new LochanError('not_authorized', 'This server takes only TLS connections. Use sslmode=require.');
      }
      const { readOnly } = await rules.accounts.authenticate(channel, first.user);
      if (this.admitted >= rules.connections) {
        throw new LochanError(
          'too_many_connections',
          `sorry, too many clients already: the limit is ${rules.connections}`,
        );
      }
      this.admitted++;
      this.lastId = (this.lastId % (2 ** 31 - 1)) + 1;
      const { user, database = user } = first;
      const catalog = Buffer.byteLength(database) < 64 ? database : 'lochan';
      return [{ id: this.lastId, user, catalog, readOnly: readOnly || rules.readOnly }, first];
    } finally {
      clearTimeout(timer);
      this.starting.delete(channel);
    }
  }

  private async runSession(channel: Channel, identity: Identity, startup: StartupRequest): Promise<void> {
    authentication(channel.out, 'ok');
    const session = await this.lake.connect(identity, startup);
    const client = new Client(identity, channel, session, this.shared);
    try {
      await client.syncSearchPath();
      if (this.isClosing) throw terminated();
      const loop = new MessageLoop(client, this.observer);
      const secret = randomInt(-(2 ** 31), 2 ** 31);
      this.secrets.set(identity.id, secret);
      this.shared.backends.set(identity.id, loop);
      client.reportSettings();
      backendKeyData(channel.out, identity.id, secret);
      await loop.run();
    } catch (error) {
      // Before the session is closed, which waits for DuckDB.
      this.refuse(channel, error);
    } finally {
      this.secrets.delete(identity.id);
      this.shared.backends.delete(identity.id);
      client.portals.closeAll();
      await session.close();
    }
  }

  async close(graceMillis: number): Promise<void> {
    this.isClosing = true;
    const endAll = (now: boolean): void => {
      for (const backend of this.shared.backends.values()) backend.end(terminated(), now);
    };
    for (const channel of this.starting) this.refuse(channel, terminated());
    endAll(false);
    const timer = setTimeout(() => endAll(true), graceMillis);
    await Promise.all(this.running);
    clearTimeout(timer);
  }
}
