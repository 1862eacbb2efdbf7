import { userInfo } from 'node:os';
import { durationOption, LochanError, type OptionMap, readCatalogOption, readHadoopConf } from '@lochan/core/internal';
import type { ChannelSettings, Endpoint } from '../thrift/channel.js';

export interface MetastoreSettings extends ChannelSettings {
  /** Tried in order. */
  readonly endpoints: readonly Endpoint[];
  readonly user: string;
}

/** Settings that change what is sent, with the value that asks for what we do not speak. */
const UNSUPPORTED: Readonly<Record<string, string>> = {
  'sasl.enabled': 'true',
  'thrift.framed.transport.enabled': 'true',
  'thrift.compact.protocol.enabled': 'true',
  'client.transport.mode': 'http',
  'client.auth.mode': 'plain',
  'service.discovery.mode': 'zookeeper',
};

/** The catalog options, over the properties of `hive-site.xml`. */
export async function withHiveSite(options: OptionMap): Promise<OptionMap> {
  const folder = options['hive-conf-dir'] ?? process.env.HIVE_CONF_DIR;
  return { ...(await readHadoopConf(folder, ['hive-site.xml', 'metastore-site.xml'])), ...options };
}

function parseEndpoint(uri: string): Endpoint {
  const [, host, port = '9083'] = /^thrift:\/\/(\[[^\]]+\]|[^:/@]+)(?::(\d{1,5}))?\/?$/.exec(uri.trim()) ?? [];
  if (host !== undefined && Number(port) < 65_536) return { host: host.replace(/^\[|\]$/g, ''), port: Number(port) };
  throw new LochanError(
    'invalid_option',
    'A Hive catalog needs the option uri, as thrift://HOST:PORT, or a hive-conf-dir whose hive-site.xml has one.',
  );
}

/** Reads the metastore's addresses, user and timeouts, and refuses transports that are not supported. */
export function readMetastoreSettings(options: OptionMap): MetastoreSettings {
  // Each setting has one name in hive-site.xml, and another in metastore-site.xml.
  const keyOf = (name: string) =>
    `hive.metastore.${name}` in options ? `hive.metastore.${name}` : `metastore.${name}`;
  const setting = (name: string) => options[keyOf(name)];
  const unsupported = Object.entries(UNSUPPORTED).find(([name, value]) => setting(name)?.toLowerCase() === value);
  if (unsupported) {
    throw new LochanError(
      'not_supported',
      `hive.metastore.${unsupported.join('=')} is not supported. Connect to a metastore that takes plain Thrift or TLS.`,
    );
  }
  const catalog = setting('catalog.default') || 'hive';
  if (catalog.toLowerCase() !== 'hive') {
    throw new LochanError(
      'not_supported',
      `${keyOf('catalog.default')}=${catalog} is not supported. Lochan reaches only the metastore's catalog "hive".`,
    );
  }
  // Hive reads a bare number as seconds.
  const inSeconds = { ...durationOption, parse: (text: string) => durationOption.parse(text.replace(/^\d+$/, '$& s')) };
  const duration = (name: string) => readCatalogOption(options, keyOf(name), inSeconds);
  return {
    endpoints: (options.uri ?? setting('uris') ?? setting('thrift.uris') ?? '').split(',').map(parseEndpoint),
    user: process.env.HADOOP_USER_NAME ?? userInfo().username,
    secure: setting('use.SSL')?.toLowerCase() === 'true',
    connectMillis: duration('client.connection.timeout') ?? 10_000,
    socketTimeoutMillis: duration('client.socket.timeout') ?? 600_000,
  };
}
