import {
  durationOption,
  flagOption,
  integerOption,
  LochanError,
  namesOption,
  type OptionMap,
  type OptionType,
  readCatalogOption,
  sizeOption,
  textOption,
} from '@lochan/core/internal';
import { parseObjectPath } from './object-address.js';

export interface S3Settings {
  readonly endpoint: string | undefined;
  readonly region: string | undefined;
  readonly pathStyle: boolean;
  /** Undefined for the AWS SDK's own chain. */
  readonly credentials: { accessKeyId: string; secretAccessKey: string; sessionToken?: string } | undefined;
  readonly anonymous: boolean;
  readonly encryption: { ServerSideEncryption?: 'AES256' | 'aws:kms'; SSEKMSKeyId?: string };
  readonly partBytes: number;
  readonly attempts: number;
  /** Zero, here and below, sets no limit. */
  readonly connectMillis: number;
  readonly socketTimeoutMillis: number;
}

const S3_PREFIXES = ['s3.', 's3a.', 'fs.s3a.', 'hadoop.fs.s3a.'];
const OSS_PREFIXES = ['fs.oss.', 'hadoop.fs.oss.', ...S3_PREFIXES];
const MIN_PART_BYTES = 5 << 20;

/** Reads the options of Paimon's S3 and OSS file systems, which are Hadoop's under shorter prefixes. A bucket's own come first. */
export function readSettings(location: string, options: OptionMap): S3Settings {
  const isOss = location.startsWith('oss:');
  const ofBucket = S3_PREFIXES.map((prefix) => `${prefix}bucket.${parseObjectPath(location).Bucket}.`);
  const prefixes = [...ofBucket, ...(isOss ? OSS_PREFIXES : S3_PREFIXES)];
  const keyOf = (names: string[]) =>
    prefixes.flatMap((prefix) => names.map((name) => prefix + name)).find((key) => options[key]);
  const get = <T>(type: OptionType<T>, ...names: string[]): T | undefined => {
    const key = keyOf(names);
    return key === undefined ? undefined : readCatalogOption(options, key, type);
  };
  const text = (...names: string[]) => get(textOption, ...names);

  const unsupported = keyOf(['assumed.role.arn', 'proxy.host', 'acl.default', 'server-side-data-encryption']);
  if (unsupported) {
    throw new LochanError('not_supported', `The option ${unsupported} is not supported. Remove it from the catalog.`);
  }
  const secure = get(flagOption, 'connection.ssl.enabled', 'connection.secure.enabled') ?? true;
  const endpoint = endpointUrl(text('endpoint'), secure);
  if (isOss && endpoint === undefined) {
    throw new LochanError('invalid_option', `${location} needs the catalog option fs.oss.endpoint.`);
  }
  const credentials = credentialsOf(
    text('access-key', 'access.key', 'accessKeyId'),
    text('secret-key', 'secret.key', 'accessKeySecret'),
    text('session.token', 'session-token', 'securityToken'),
  );
  const providers = get(namesOption, 'aws.credentials.provider') ?? [];
  return {
    endpoint,
    region: text('region', 'endpoint.region') ?? regionOfEndpoint(endpoint),
    pathStyle: get(flagOption, 'path.style.access', 'path-style-access') ?? false,
    credentials,
    // Hadoop tries the providers in turn, so keys that are given come before anonymous access.
    anonymous: !credentials && providers.some((name) => name.endsWith('.AnonymousAWSCredentialsProvider')),
    encryption: encryptionOf(
      text('encryption.algorithm', 'server-side-encryption-algorithm', 'server-side-encryption'),
      text('encryption.key', 'server-side-encryption.key'),
    ),
    partBytes: Math.max(MIN_PART_BYTES, get(sizeOption, 'multipart.size') ?? 16 << 20),
    attempts: Math.max(1, get(integerOption(0), 'attempts.maximum') ?? 5),
    connectMillis: get(durationOption, 'connection.establish.timeout') ?? 5000,
    socketTimeoutMillis: get(durationOption, 'connection.timeout') ?? 60_000,
  };
}

function endpointUrl(text: string | undefined, secure: boolean): string | undefined {
  if (text === undefined) return undefined;
  const url = text.includes('://') ? text : `${secure ? 'https' : 'http'}://${text}`;
  if (/^https?:\/\/[^@]+$/.test(url) && URL.canParse(url)) return url;
  throw new LochanError('invalid_option', "The store's endpoint must be a host, or an http(s) URL without a password.");
}

/** A regional endpoint of AWS accepts only requests that are signed for its region. */
function regionOfEndpoint(endpoint: string | undefined): string | undefined {
  return endpoint && /[.-]([a-z]{2}(?:-[a-z]+)+-\d)\.(?:vpce\.)?amazonaws\.com/.exec(endpoint)?.[1];
}

function credentialsOf(accessKeyId?: string, secretAccessKey?: string, sessionToken?: string) {
  if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey, sessionToken };
  if (!accessKeyId && !secretAccessKey) return undefined;
  throw new LochanError('invalid_option', 'Set both the access key and the secret key of the store, or neither.');
}

function encryptionOf(algorithm: string | undefined, key: string | undefined): S3Settings['encryption'] {
  if (algorithm === undefined) return {};
  if (algorithm === 'AES256') return { ServerSideEncryption: 'AES256' };
  if (algorithm === 'SSE-KMS') return { ServerSideEncryption: 'aws:kms', SSEKMSKeyId: key };
  throw new LochanError(
    'not_supported',
    `The encryption "${algorithm}" is not supported. Use AES256, SSE-KMS, or the bucket's default encryption.`,
  );
}
