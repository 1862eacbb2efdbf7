import {
  choiceOption,
  integerOption,
  LochanError,
  type LogSettings,
  type OptionMap,
  type OptionType,
  parseOption,
  readPemFile,
} from '@lochan/core/internal';
import type { BaseOptions, ConnectionOptions } from '@platformatic/kafka';

/** Properties of Java's client that only tune it, or that the layer above reads. */
const IGNORED_PROPERTIES =
  /^(linger\.ms|batch\.size|buffer\.memory|retries|max\.(poll|block|in\.flight)\..*|(retry|reconnect)\.backoff\..*|(session|heartbeat|delivery|transaction)\.\w+\.ms|(enable\.)?auto\.(commit|offset).*|enable\.idempotence|fetch\.(min\.bytes|max\.wait\.ms)|metadata\.max\.age\.ms|(send|receive)\.buffer\.bytes)$/;

/** Reads properties, and remembers which were not asked for. */
class Properties {
  readonly #unread: Set<string>;

  constructor(private readonly given: OptionMap) {
    this.#unread = new Set(Object.keys(given).filter((key) => !IGNORED_PROPERTIES.test(key)));
  }

  text(key: string): string | undefined {
    this.#unread.delete(key);
    return this.given[key];
  }

  read<T>(key: string, type: OptionType<T>, otherwise: string): T {
    return parseOption(`properties.${key}`, { type }, this.text(key) ?? otherwise);
  }

  refuseUnread(): void {
    const [key] = this.#unread;
    if (key) throw new LochanError('not_supported', `Lochan's Kafka client has no property ${key}. Leave it out.`);
  }
}

function pemOf(properties: Properties, store: string, inline: string): string | undefined {
  const path = properties.text(`ssl.${store}.location`);
  const type = properties.text(`ssl.${store}.type`);
  if (path === undefined) return properties.text(`ssl.${store}.${inline}`);
  if (type?.toUpperCase() !== 'PEM') {
    throw new LochanError(
      'not_supported',
      `Java key stores cannot be read. Give a PEM file, with ssl.${store}.type = PEM.`,
    );
  }
  return readPemFile(path, `ssl.${store}.location`);
}

function tlsOf(properties: Properties): ConnectionOptions['tls'] {
  const cert = pemOf(properties, 'keystore', 'certificate.chain');
  const checksName = properties.text('ssl.endpoint.identification.algorithm') !== '';
  return {
    ca: pemOf(properties, 'truststore', 'certificates'),
    cert,
    key: properties.text('ssl.keystore.key') ?? cert,
    passphrase: properties.text('ssl.key.password'),
    ...(!checksName && { checkServerIdentity: () => undefined }),
  };
}

function saslOf(properties: Properties): NonNullable<ConnectionOptions['sasl']> {
  const mechanisms = { plain: 'PLAIN', 'scram-sha-256': 'SCRAM-SHA-256', 'scram-sha-512': 'SCRAM-SHA-512' } as const;
  const name = properties.read('sasl.mechanism', choiceOption('plain', 'scram-sha-256', 'scram-sha-512'), 'plain');
  const jaas = properties.text('sasl.jaas.config') ?? '';
  const entries = new Map(
    [...jaas.matchAll(/(\w+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s;]+))/g)].map(([, key, quoted, bare]) => [
      key,
      bare ?? quoted?.replace(/\\(.)/g, '$1'),
    ]),
  );
  const [username, password] = [entries.get('username'), entries.get('password')];
  if (username !== undefined && password !== undefined) return { mechanism: mechanisms[name], username, password };
  throw new LochanError('invalid_option', 'properties.sasl.jaas.config must give username="..." and password="...".');
}

/** Translates Kafka's Java property names into this client's settings, and refuses unknown ones. */
export function readProperties({ servers, properties: given }: LogSettings) {
  const properties = new Properties(given);
  const count = (key: string, otherwise: number) => properties.read(key, integerOption(1), String(otherwise));
  const protocol = properties.read(
    'security.protocol',
    choiceOption('plaintext', 'ssl', 'sasl_plaintext', 'sasl_ssl'),
    'plaintext',
  );
  const timeout = count('request.timeout.ms', 30_000);
  const client: BaseOptions = {
    clientId: properties.text('client.id') ?? 'lochan',
    bootstrapBrokers: (properties.text('bootstrap.servers')?.split(',') ?? servers).map((server) => server.trim()),
    connectTimeout: count('socket.connection.setup.timeout.ms', 10_000),
    timeout,
    requestTimeout: timeout + 5000,
    retries: 0,
    ...(protocol.endsWith('ssl') && { tls: tlsOf(properties) }),
    ...(protocol.startsWith('sasl') && { sasl: saslOf(properties) }),
  };
  const isolation = choiceOption('read_committed', 'read_uncommitted');
  const settings = {
    client,
    groupId: properties.text('group.id'),
    acks: properties.read('acks', choiceOption('all', '-1', '1'), 'all') === '1' ? 1 : -1,
    compression: properties.read('compression.type', choiceOption('none', 'gzip', 'snappy', 'lz4'), 'none'),
    isolationLevel: properties.read('isolation.level', isolation, 'read_committed') === 'read_committed' ? 1 : 0,
    requestBytes: count('max.request.size', 1_000_000),
    fetchBytes: count('fetch.max.bytes', 16 << 20),
    partitionFetchBytes: count('max.partition.fetch.bytes', 4 << 20),
  };
  properties.refuseUnread();
  return settings;
}
