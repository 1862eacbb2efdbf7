import { createHash, createHmac, pbkdf2Sync, randomBytes, timingSafeEqual } from 'node:crypto';
import { LochanError } from '@lochan/core';

export const SCRAM_MECHANISM = 'SCRAM-SHA-256';
const ITERATIONS = 4096;
const STORED_VERIFIER = /^SCRAM-SHA-256\$(\d+):([^$]+)\$([^:]+):(.+)$/;
const CLIENT_FIRST = /^([ny],,)(n=[^,]*,r=([\x21-\x2b\x2d-\x7e]+)(?:,.*)?)$/s;
const CLIENT_FINAL = /^(c=([^,]*),r=([^,]*)(?:,.*)?),p=([^,]*)$/s;

/** What the server keeps in place of a password (RFC 5802). */
export interface Verifier {
  readonly iterations: number;
  readonly salt: Buffer;
  readonly storedKey: Buffer;
  readonly serverKey: Buffer;
}

const hmac = (key: Buffer, data: string): Buffer => createHmac('sha256', key).update(data).digest();
const sha256 = (data: Buffer): Buffer => createHash('sha256').update(data).digest();
const base64 = (text = ''): Buffer => Buffer.from(text, 'base64');

/** The mappings of SASLprep (RFC 4013), which clients apply before they hash. */
function prepare(password: string): string {
  return password
    .replace(/[\u00a0\u1680\u2000-\u200b\u202f\u205f\u3000]/g, ' ')
    .replace(/\u00ad|\u034f|\u1806|[\u180b-\u180d]|\u200c|\u200d|\u2060|[\ufe00-\ufe0f]|\ufeff/g, '')
    .normalize('NFKC');
}

/** Takes a password, or a verifier in the form that Postgres stores. */
export function verifierOf(password: string): Verifier {
  const stored = STORED_VERIFIER.exec(password);
  if (stored) {
    const [, iterations, salt, storedKey, serverKey] = stored;
    return {
      iterations: Number(iterations),
      salt: base64(salt),
      storedKey: base64(storedKey),
      serverKey: base64(serverKey),
    };
  }
  const salt = randomBytes(16);
  const salted = pbkdf2Sync(prepare(password), salt, ITERATIONS, 32, 'sha256');
  const storedKey = sha256(hmac(salted, 'Client Key'));
  return { iterations: ITERATIONS, salt, storedKey, serverKey: hmac(salted, 'Server Key') };
}

/** A verifier that nothing satisfies, with a steady salt, so that an unknown name looks like a wrong password. */
export function decoyVerifier(secret: Buffer, user: string): Verifier {
  const salt = hmac(secret, user).subarray(0, 16);
  return { iterations: ITERATIONS, salt, storedKey: randomBytes(32), serverKey: randomBytes(32) };
}

export interface ScramChallenge {
  readonly serverFirst: string;
  /** The server's last message, or undefined if the proof is wrong. */
  verify(clientFinal: string): string | undefined;
}

/** Answers a client's first SCRAM message: the server's first message, and a check for the client's proof. */
export function challenge(verifier: Verifier, clientFirst: string): ScramChallenge {
  const [, header, bare, clientNonce] = CLIENT_FIRST.exec(clientFirst) ?? [];
  if (!header) {
    throw new LochanError('protocol_violation', 'The SCRAM message is malformed, or asks for channel binding.');
  }
  const nonce = clientNonce + randomBytes(18).toString('base64');
  const serverFirst = `r=${nonce},s=${verifier.salt.toString('base64')},i=${verifier.iterations}`;
  return {
    serverFirst,
    verify(clientFinal) {
      const [, withoutProof, binding, echoedNonce, proof] = CLIENT_FINAL.exec(clientFinal) ?? [];
      if (echoedNonce !== nonce || base64(binding).toString() !== header) return undefined;
      const exchange = `${bare},${serverFirst},${withoutProof}`;
      const signature = hmac(verifier.storedKey, exchange);
      const clientKey = Buffer.from(base64(proof).map((byte, index) => byte ^ (signature[index] ?? 0)));
      const digest = sha256(clientKey);
      if (digest.length !== verifier.storedKey.length || !timingSafeEqual(digest, verifier.storedKey)) return undefined;
      return `v=${hmac(verifier.serverKey, exchange).toString('base64')}`;
    },
  };
}
