import { userInfo } from 'node:os';
import { join } from 'node:path';
import { durationOption, LochanError, type OptionMap, readCatalogOption, readHadoopConf } from '@lochan/core/internal';

export interface Cluster {
  /** The HTTP origins of the name nodes. One of them is active. */
  readonly nameNodes: readonly string[];
  /** The hosts, or the name service, by which a location can name this cluster. */
  readonly hosts: ReadonlySet<string>;
  readonly user: string;
  readonly delegationToken: string | undefined;
  readonly connectMillis: number;
  readonly socketTimeoutMillis: number;
}

interface HdfsLocation {
  readonly scheme: string;
  readonly host: string;
  readonly port: string | undefined;
  readonly path: string;
}

/** The names in a location are literal, so this is no URL parser: nothing is decoded. */
function parseLocation(location: string): HdfsLocation {
  const [, scheme, host = '', port, path = '/'] =
    /^(hdfs|s?webhdfs):(?:\/\/(\[[^\]]+\]|[^/:@]*)(?::(\d+))?)?(\/.*)?$/s.exec(location) ?? [];
  if (scheme === undefined) {
    throw new LochanError('invalid_argument', 'A location on HDFS must look like hdfs://HOST:PORT/FOLDER.');
  }
  return { scheme, host, port, path };
}

/** The path of a location inside the cluster. */
export function pathIn(cluster: Cluster, location: string): string {
  const { host, path } = parseLocation(location);
  if (host === '' || cluster.hosts.has(host)) return path;
  throw new LochanError('not_supported', `${location} is not on the HDFS cluster of this catalog's warehouse.`);
}

async function hadoopSettings(options: OptionMap): Promise<OptionMap> {
  const { HADOOP_CONF_DIR, HADOOP_HOME } = process.env;
  const folder = options['hadoop-conf-dir'] ?? HADOOP_CONF_DIR ?? (HADOOP_HOME && join(HADOOP_HOME, 'etc', 'hadoop'));
  const given = Object.entries(options).map(([key, value]) => [key.replace(/^hadoop\./, ''), value]);
  return { ...(await readHadoopConf(folder, ['core-site.xml', 'hdfs-site.xml'])), ...Object.fromEntries(given) };
}

function nameNodesOf({ scheme, host, port }: HdfsLocation, settings: OptionMap): string[] {
  const secure = scheme === 'swebhdfs' || (scheme === 'hdfs' && settings['dfs.http.policy'] === 'HTTPS_ONLY');
  const protocol = secure ? 'https' : 'http';
  const key = `dfs.namenode.${protocol}-address`;
  const usualPort = secure ? 9871 : 9870;
  const members = settings[`dfs.ha.namenodes.${host}`]?.split(',').map((member) => `${key}.${host}.${member.trim()}`);
  const addresses = members?.map((memberKey) => settings[memberKey] ?? '') ??
    (scheme === 'hdfs' ? (settings[`${key}.${host}`] ?? settings[key])?.split(',') : undefined) ?? [
      `${host}:${(scheme !== 'hdfs' && port) || usualPort}`,
    ];
  return addresses.map((address) => {
    // A server's own files name the address that it binds, which may be all of them.
    const origin = `${protocol}://${address.trim().replace(/^0\.0\.0\.0/, host)}`;
    if (!address.includes('@') && URL.canParse(origin)) return new URL(origin).origin;
    throw new LochanError('invalid_option', `Set ${members?.join(' and ') ?? key} to a name node's HOST:PORT.`);
  });
}

/** Finds the name nodes' HTTP addresses from the location, the catalog options and Hadoop's own files. */
export async function readCluster(location: string, options: OptionMap): Promise<Cluster> {
  const settings = await hadoopSettings(options);
  const defaultFs = settings['fs.defaultFS'] ?? '';
  let root = parseLocation(location);
  if (root.host === '' && /^(hdfs|s?webhdfs):/.test(defaultFs)) root = parseLocation(defaultFs);
  if (root.host === '') {
    const remedy = 'Write hdfs://HOST:PORT/FOLDER, or set hadoop-conf-dir or fs.defaultFS.';
    throw new LochanError('invalid_option', `${location} names no name node. ${remedy}`);
  }
  const nameNodes = nameNodesOf(root, settings);
  return {
    nameNodes,
    hosts: new Set([root.host, ...nameNodes.map((origin) => new URL(origin).hostname)]),
    user: settings['webhdfs.user'] ?? process.env.HADOOP_USER_NAME ?? userInfo().username,
    delegationToken: settings['webhdfs.delegation-token'],
    connectMillis: readCatalogOption(settings, 'dfs.webhdfs.socket.connect-timeout', durationOption) ?? 5000,
    socketTimeoutMillis: readCatalogOption(settings, 'dfs.webhdfs.socket.read-timeout', durationOption) ?? 60_000,
  };
}
