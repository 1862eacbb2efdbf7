import type { SecureContext } from 'node:tls';
import { LochanError } from '@lochan/core';
import { negotiateProtocolVersion } from './backend.js';
import { ByteReader } from './byte-reader.js';
import type { Channel } from './channel.js';

const PROTOCOL_3_0 = 3 << 16;
const CANCEL_REQUEST = 80877102;
const SSL_REQUEST = 80877103;
const GSS_REQUEST = 80877104;
const PACKET_BYTES = 10_000;

export interface StartupRequest {
  readonly kind: 'startup';
  readonly user: string;
  readonly database: string | undefined;
  readonly settings: readonly (readonly [name: string, value: string])[];
}

export type FirstMessage = StartupRequest | { readonly kind: 'cancel'; readonly id: number; readonly secret: number };

/** The settings in libpq's `options`: `-c name=value` or `--name=value`, where a backslash escapes a space. */
function commandLineSettings(options: string): [string, string][] {
  const words = (options.match(/(?:\\.|[^\s\\])+/gs) ?? []).map((word) => word.replace(/\\(.)/gs, '$1'));
  return words
    .filter((word) => word !== '-c')
    .map((word) => {
      const [, name, value] = /^(?:--|-c)?([^-=][^=]*)=(.*)$/s.exec(word) ?? [];
      if (name === undefined || value === undefined) {
        throw new LochanError('invalid_option', `The connection option "${word}" is not of the form -c name=value.`);
      }
      return [name.includes('.') ? name : name.replaceAll('-', '_'), value];
    });
}

function readStartup(channel: Channel, packet: ByteReader, version: number): StartupRequest {
  if (version >> 16 !== 3) {
    throw new LochanError('not_supported', `The client speaks protocol ${version >>> 16}; this server speaks 3.0.`);
  }
  const fields = new Map<string, string>();
  for (let name = packet.cString(); name !== ''; name = packet.cString()) fields.set(name, packet.cString());
  const extensions = [...fields.keys()].filter((name) => name.startsWith('_pq_.'));
  if (version !== PROTOCOL_3_0 || extensions.length > 0)
    negotiateProtocolVersion(channel.out, PROTOCOL_3_0, extensions);
  const user = fields.get('user');
  if (!user) throw new LochanError('not_authorized', 'The client named no user.');
  if (!/^(0|false|off|no)$/i.test(fields.get('replication') ?? 'off')) {
    throw new LochanError('not_supported', 'Replication connections are not supported. Follow a table as a stream.');
  }
  const handled = new Set(['user', 'database', 'options', 'replication', ...extensions]);
  const settings = [...fields].filter(([name]) => !handled.has(name));
  settings.unshift(...commandLineSettings(fields.get('options') ?? ''));
  return { kind: 'startup', user, database: fields.get('database') || undefined, settings };
}

/** Negotiates encryption, then reads a StartupMessage or a CancelRequest. Undefined if the client left first. */
export async function readFirstMessage(
  channel: Channel,
  tls: SecureContext | undefined,
): Promise<FirstMessage | undefined> {
  const answered = new Set<number>();
  for (;;) {
    const bytes = await channel.readPacket(PACKET_BYTES);
    if (!bytes) return undefined;
    const packet = new ByteReader(bytes, 'start-up packet');
    const code = packet.int32();
    if (code === CANCEL_REQUEST) return { kind: 'cancel', id: packet.int32(), secret: packet.int32() };
    if (code !== SSL_REQUEST && code !== GSS_REQUEST) return readStartup(channel, packet, code);
    if (answered.has(code)) throw packet.malformed('it asks for encryption a second time');
    answered.add(code);
    if (code === SSL_REQUEST && tls) channel.startTls(tls);
    else {
      channel.out.ascii('N');
      await channel.flush();
    }
  }
}
