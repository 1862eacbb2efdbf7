import { S3Client } from '@aws-sdk/client-s3';
import type { S3Settings } from './settings.js';

const FALLBACK_REGION = 'us-east-1';

/** Any region will do to start with: AWS redirects to the bucket's own, and most other stores ignore it. */
async function defaultRegion(endpoint: string | undefined): Promise<string> {
  const named = process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION;
  if (named || endpoint) return named || FALLBACK_REGION;
  return new S3Client({}).config.region().catch(() => FALLBACK_REGION);
}

/** Creates the SDK's client for these settings. */
export async function createS3Client(settings: S3Settings): Promise<S3Client> {
  // The SDK would warn that its future releases need a newer Node. This package pins one that does not.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  // The SDK counts the wait for a pooled socket as time to connect. Callers limit their own requests.
  const agent = { keepAlive: true, maxSockets: Number.POSITIVE_INFINITY };
  const unsigned = { credentials: { accessKeyId: '', secretAccessKey: '' }, signer: { sign: async <T>(as: T) => as } };
  return new S3Client({
    endpoint: settings.endpoint,
    region: settings.region ?? (await defaultRegion(settings.endpoint)),
    followRegionRedirects: true,
    forcePathStyle: settings.pathStyle,
    credentials: settings.credentials,
    ...(settings.anonymous ? unsigned : {}),
    maxAttempts: settings.attempts,
    // Many compatible stores refuse the newer checksum headers. The signature covers each body's SHA-256 anyway.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: {
      connectionTimeout: settings.connectMillis,
      socketTimeout: settings.socketTimeoutMillis,
      httpAgent: agent,
      httpsAgent: agent,
    },
  });
}

interface OutgoingRequest {
  headers: Record<string, string>;
  body: string;
}

/** A middleware for the SDK's `build` step that adds a header which its commands have no field for. */
export function addingHeader(name: string, value: (body: string) => string) {
  return <Arguments extends { request: unknown }, Result>(next: (args: Arguments) => Result) =>
    (args: Arguments) => {
      const request = args.request as OutgoingRequest;
      request.headers[name] = value(request.body);
      return next(args);
    };
}
