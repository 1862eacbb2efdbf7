import {
  groupBy,
  LochanError,
  type LogOffsets,
  type LogSettings,
  type LogStore,
  type NewLogRecord,
  required,
} from '@lochan/core/internal';
import { Admin, type Base, Consumer, murmur2, Producer } from '@platformatic/kafka';
import { fetchFrom } from './fetch.js';
import { fetchedRecords } from './fetched-records.js';
import { hasApiError, kafkaError } from './kafka-error.js';
import { readProperties } from './properties.js';

const TIMES = { earliest: -2n, latest: -1n };
const RECORD_OVERHEAD = 32;
/** The longest wait of a fetch when several brokers are asked, as a read returns only once all have answered. */
const SHARED_WAIT_MILLIS = 20;

/** Splits messages into requests of at most `maxBytes`. A larger message goes alone, for the broker to judge. */
function* requestsOf<T extends { key?: Buffer; value: Buffer }>(
  messages: readonly T[],
  maxBytes: number,
): Generator<T[]> {
  let request: T[] = [];
  let bytes = 0;
  for (const message of messages) {
    const size = (message.key?.length ?? 0) + message.value.length + RECORD_OVERHEAD;
    if (request.length > 0 && bytes + size > maxBytes) {
      yield request;
      [request, bytes] = [[], 0];
    }
    request.push(message);
    bytes += size;
  }
  if (request.length > 0) yield request;
}

/** One topic. Partitions are read by number, as Flink reads them, so a group only keeps offsets and has no members. */
export class KafkaLog implements LogStore {
  readonly #settings: ReturnType<typeof readProperties>;
  readonly #topic: string;
  #producer: Producer | undefined;
  #consumer: Consumer | undefined;

  constructor(private readonly log: LogSettings) {
    this.#settings = readProperties(log);
    this.#topic = log.topic;
  }

  create(): Promise<void> {
    return this.#call(async () => {
      const admin = new Admin(this.#settings.client);
      try {
        if ((await admin.listTopics()).includes(this.#topic)) return;
        await admin.createTopics({ topics: [this.#topic], partitions: this.log.partitions ?? -1, replicas: -1 });
      } catch (error) {
        if (!hasApiError(error, 'TOPIC_ALREADY_EXISTS')) throw error;
      } finally {
        await admin.close();
      }
    });
  }

  append(records: readonly NewLogRecord[]): Promise<ReadonlyMap<number, number>> {
    return this.#call(async () => {
      const { client, acks, compression, requestBytes } = this.#settings;
      this.#producer ??= new Producer({ ...client, acks, compression, repeatOnStaleMetadata: false });
      const producer = this.#producer;
      const { partitionsCount } = await this.#describe(producer);
      const messages = records.map((record) => {
        const key = record.key === undefined ? undefined : Buffer.from(record.key);
        // The partition that Java's client would pick.
        const partition = record.partition ?? (key ? murmur2(key) & 0x7fffffff : 0) % partitionsCount;
        return { topic: this.#topic, key, value: Buffer.from(record.value), partition };
      });
      const ends = new Map<number, number>();
      for (const request of requestsOf(messages, requestBytes)) {
        const shares = groupBy(request, ({ partition }) => partition);
        for (const { partition, offset } of (await producer.send({ messages: request })).offsets ?? [])
          ends.set(partition, Number(offset) + required(shares.get(partition)).length);
      }
      return ends;
    });
  }

  offsets(at: 'earliest' | 'latest' | number): Promise<LogOffsets> {
    return this.#call(async () => {
      const { isolationLevel } = this.#settings;
      const list = async (timestamp: bigint) => {
        const found = await this.#reader().listOffsets({ topics: [this.#topic], timestamp, isolationLevel });
        return required(found.get(this.#topic)).map(Number);
      };
      if (typeof at !== 'number') return list(TIMES[at]);
      const ends = await list(TIMES.latest);
      return (await list(BigInt(at))).map((offset, partition) => (offset < 0 ? (ends[partition] ?? 0) : offset));
    });
  }

  read(from: ReadonlyMap<number, number>, waitMillis: number): ReturnType<LogStore['read']> {
    return this.#call(async () => {
      const consumer = this.#reader();
      const { id, partitions, brokers } = await this.#describe(consumer);
      const byLeader = groupBy([...from], ([partition]) => partitions[partition]?.leader ?? -1);
      const request = {
        ...this.#settings,
        topic: { name: this.#topic, id },
        waitMillis: byLeader.size > 1 ? Math.min(waitMillis, SHARED_WAIT_MILLIS) : waitMillis,
      };
      const fetches = [...byLeader].map(([node, offsets]) =>
        fetchFrom(consumer, brokers.get(node), { ...request, offsets }),
      );
      const next = new Map(from);
      const records = (await Promise.all(fetches)).flat().flatMap((answer) => {
        const fetched = fetchedRecords(answer, required(from.get(answer.partitionIndex)));
        next.set(answer.partitionIndex, fetched.next);
        return fetched.records;
      });
      return { records, next };
    });
  }

  savedOffsets(): Promise<ReadonlyMap<number, number>> {
    return this.#call(async () => {
      const consumer = this.#reader();
      const partitions = [...(await this.#describe(consumer)).partitions.keys()];
      const saved = await consumer.listCommittedOffsets({ topics: [{ topic: this.#topic, partitions }] });
      const offsets = (saved.get(this.#topic) ?? []).map(Number);
      return new Map([...offsets.entries()].filter(([, offset]) => offset >= 0));
    });
  }

  saveOffsets(offsets: ReadonlyMap<number, number>): Promise<void> {
    return this.#call(() =>
      this.#reader().commit({
        offsets: [...offsets].map(([partition, offset]) => ({
          topic: this.#topic,
          partition,
          offset: BigInt(offset),
          leaderEpoch: -1,
        })),
      }),
    );
  }

  async close(): Promise<void> {
    const clients = [this.#producer, this.#consumer];
    this.#producer = undefined;
    this.#consumer = undefined;
    await Promise.allSettled(clients.map((client) => client?.close(true)));
  }

  #reader(): Consumer {
    if (this.#consumer) return this.#consumer;
    this.#consumer = new Consumer({ ...this.#settings.client, groupId: this.#settings.groupId ?? 'lochan' });
    // How Kafka knows a commit from outside the group's membership.
    this.#consumer.generationId = -1;
    this.#consumer.memberId = '';
    return this.#consumer;
  }

  async #describe(client: Pick<Base, 'metadata'>) {
    const { topics, brokers } = await client.metadata({ topics: [this.#topic] });
    const topic = topics.get(this.#topic);
    if (topic) return { ...topic, brokers };
    throw new LochanError('connection_failed', `The topic ${this.#topic} is not ready.`);
  }

  /** After a failure the clients are made anew, so that none keeps a dead connection or a stale leader. */
  async #call<T>(action: () => Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      await this.close();
      throw kafkaError(error, `the topic ${this.#topic} at ${this.#settings.client.bootstrapBrokers.join(', ')}`);
    }
  }
}
