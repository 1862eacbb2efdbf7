import { LochanError, Mutex, messageOf, networkFailureReason, withRetries } from '@lochan/core/internal';
import { Channel, type Endpoint } from '../thrift/channel.js';
import { type Method, ServerException } from '../thrift/method.js';
import { EXISTS, INVALID, MISSING, REFUSED, setSetting, setUser } from './api.js';
import type { MetastoreSettings } from './settings.js';

/** Calls that do no harm if they run twice. */
const IDEMPOTENT_CALLS = /^(get_|add_partitions_req|check_lock|heartbeat|unlock)/;

function metastoreError(call: string, error: ServerException): LochanError {
  const message = `The Hive metastore refused ${call}: ${error.message.split('\n')[0]}`;
  if (error.exception === MISSING) return new LochanError('object_not_found', message);
  if (error.exception === EXISTS) return new LochanError('object_exists', message);
  if (error.exception === INVALID || error.exception === REFUSED) return new LochanError('invalid_definition', message);
  return new LochanError(/permission|access ?control/i.test(message) ? 'permission_denied' : 'io_error', message);
}

/** Calls a metastore, one call at a time, over a connection that is made again when it breaks. */
export class MetastoreClient {
  readonly #queue = new Mutex();
  #channel: Channel | undefined;

  constructor(readonly settings: MetastoreSettings) {}

  /** A missing object fails with `object_not_found`, and a taken name with `object_exists`. */
  async call<Arguments, Result>(method: Method<Arguments, Result>, given: Arguments): Promise<Result | undefined> {
    const attempt = async () => (await this.connect()).call(method, given);
    const wasCut = (error: unknown) => IDEMPOTENT_CALLS.test(method.name) && networkFailureReason(error) !== undefined;
    try {
      return await this.#queue.run(() => withRetries(2, wasCut, attempt));
    } catch (error) {
      if (error instanceof LochanError) throw error;
      if (error instanceof ServerException) throw metastoreError(method.name, error);
      const reason = networkFailureReason(error) ?? messageOf(error);
      throw new LochanError('connection_failed', `The Hive metastore gave no answer to ${method.name}: ${reason}.`);
    }
  }

  close(): void {
    this.#channel?.close();
  }

  async connect(): Promise<Channel> {
    if (this.#channel?.isOpen) return this.#channel;
    const failures: string[] = [];
    for (const endpoint of this.settings.endpoints) {
      try {
        this.#channel = await this.#greet(endpoint);
        return this.#channel;
      } catch (error) {
        failures.push(`at ${endpoint.host}:${endpoint.port}: ${networkFailureReason(error) ?? messageOf(error)}`);
      }
    }
    const remedy = 'Check the option uri, that the metastore is running, and that it does not require Kerberos.';
    throw new LochanError('connection_failed', `Cannot reach the Hive metastore ${failures.join('; ')}. ${remedy}`);
  }

  async #greet(endpoint: Endpoint): Promise<Channel> {
    const { user, connectMillis } = this.settings;
    const channel = await Channel.open(endpoint, this.settings);
    const optional = (error: unknown) => {
      if (!(error instanceof ServerException)) throw error;
    };
    await channel.call(setUser, { user, groups: [] }, connectMillis).catch(optional);
    // Hive compares columns by position, so it would refuse most drops and moves. Paimon finds them by id.
    const key = 'hive.metastore.disallow.incompatible.col.type.changes';
    await channel.call(setSetting, { key, value: 'false' }).catch(optional);
    return channel;
  }
}
