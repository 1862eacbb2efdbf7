import { expect, test } from 'vitest';
import { parseFolderPath, parseObjectPath } from '../src/object-address.js';
import { readSettings } from '../src/settings.js';

const credentials = { accessKeyId: 'a', secretAccessKey: 's' };
const providers = ['Simple', 'Anonymous']
  .map((kind) => `org.apache.hadoop.fs.s3a.${kind}AWSCredentialsProvider`)
  .join();

test.each([
  [
    's3://b',
    { 's3.access-key': 'a', 's3.secret-key': 's', 's3.path.style.access': 'true' },
    { credentials, pathStyle: true },
  ],
  ['s3a://b', { 'fs.s3a.access.key': 'a', 'hadoop.fs.s3a.secret.key': 's' }, { credentials, pathStyle: false }],
  [
    'oss://b',
    { 'fs.oss.endpoint': 'localhost', 'fs.oss.accessKeyId': 'a', 'fs.oss.accessKeySecret': 's' },
    { credentials, endpoint: 'https://localhost' },
  ],
  [
    's3://b',
    { 's3.endpoint': 'localhost:9000', 's3.connection.ssl.enabled': 'false' },
    { endpoint: 'http://localhost:9000' },
  ],
  ['s3://b', { 's3.endpoint': 's3.us-gov-west-1.amazonaws.com' }, { region: 'us-gov-west-1' }],
  [
    's3://b/lake',
    { 's3.endpoint': 'all', 'fs.s3a.bucket.b.endpoint': 'own', 's3.bucket.c.path.style.access': 'true' },
    { endpoint: 'https://own', pathStyle: false },
  ],
  ['s3://b', { 's3.aws.credentials.provider': providers }, { anonymous: true }],
  [
    's3://b',
    { 's3.aws.credentials.provider': providers, 's3.access-key': 'a', 's3.secret-key': 's' },
    { anonymous: false, credentials },
  ],
  ['s3://b', { 's3.attempts.maximum': '0' }, { attempts: 1 }],
  ['s3://b', { 's3.multipart.size': '1 kb' }, { partBytes: 5 << 20 }],
  [
    's3://b',
    { 's3.encryption.algorithm': 'SSE-KMS', 's3.encryption.key': 'k' },
    { encryption: { ServerSideEncryption: 'aws:kms', SSEKMSKeyId: 'k' } },
  ],
])('%s with %o', (location, options, expected) => {
  expect(readSettings(location, options)).toMatchObject(expected);
});

test.each([
  ['s3://b', { 's3.secret-key': 'hidden' }, /both/],
  ['s3://b', { 's3.endpoint': 'http://me:hidden@localhost' }, /without a password/],
  ['s3://b', { 's3.encryption.algorithm': 'SSE-C', 's3.encryption.key': 'hidden' }, /SSE-C/],
  ['s3://b', { 's3.assumed.role.arn': 'hidden' }, /s3\.assumed\.role\.arn/],
  ['s3://b', { 's3.acl.default': 'hidden' }, /s3\.acl\.default/],
  ['oss://b', {}, /fs\.oss\.endpoint/],
])('%s with %o is refused', (location, options, message) => {
  expect(() => readSettings(location, options)).toThrow(message);
  expect(() => readSettings(location, options)).not.toThrow('hidden');
});

test('a path is a bucket and a literal key', () => {
  expect(parseObjectPath('s3a://b/pt=a%2Fb/x?y')).toEqual({ Bucket: 'b', Key: 'pt=a%2Fb/x?y' });
  expect([parseFolderPath('s3://b').Key, parseFolderPath('s3://b/t').Key]).toEqual(['', 't/']);
  expect(() => parseObjectPath('s3://me:hid/den@b/t')).toThrow('s3://***@b/t is not');
  expect(() => parseObjectPath(`s3://b/${'é'.repeat(513)}`)).toThrow(/1024 bytes/);
});
