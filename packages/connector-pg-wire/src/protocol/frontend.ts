import { LochanError } from '@lochan/core';
import { ByteReader } from './byte-reader.js';
import type { Frame } from './channel.js';

export type Format = 'text' | 'binary';

/** A parameter as the client sent it. */
export interface BoundValue {
  readonly format: Format;
  readonly bytes: Buffer | null;
}

export type Target = 'statement' | 'portal';

export type FrontendMessage =
  | { readonly kind: 'Query'; readonly sql: string }
  | { readonly kind: 'Parse'; readonly name: string; readonly sql: string; readonly oids: readonly number[] }
  | {
      readonly kind: 'Bind';
      readonly portal: string;
      readonly statement: string;
      readonly values: readonly BoundValue[];
      readonly resultFormats: readonly Format[];
    }
  | { readonly kind: 'Describe' | 'Close'; readonly target: Target; readonly name: string }
  | { readonly kind: 'Execute'; readonly portal: string; readonly rowLimit: number };

/** No code means text, and a single code stands for all. */
export function formatAt(formats: readonly Format[], index: number): Format {
  return formats[formats.length === 1 ? 0 : index] ?? 'text';
}

function readFormats(body: ByteReader): Format[] {
  return body.list(() => {
    const code = body.int16();
    if (code !== 0 && code !== 1) throw body.malformed(`${code} is not a format code`);
    return code === 1 ? 'binary' : 'text';
  });
}

function readBind(body: ByteReader): FrontendMessage {
  const portal = body.cString();
  const statement = body.cString();
  const formats = readFormats(body);
  const values = body.list(() => body.value()).map((bytes, index) => ({ format: formatAt(formats, index), bytes }));
  if (formats.length > 1 && formats.length !== values.length) {
    throw body.malformed(`it has ${formats.length} formats for ${values.length} parameters`);
  }
  return { kind: 'Bind', portal, statement, values, resultFormats: readFormats(body) };
}

function readTarget(body: ByteReader): { target: Target; name: string } {
  const letter = String.fromCharCode(body.byte());
  if (letter !== 'S' && letter !== 'P') throw body.malformed('it names neither a statement nor a portal');
  return { target: letter === 'S' ? 'statement' : 'portal', name: body.cString() };
}

const READERS: Readonly<Record<string, (body: ByteReader) => FrontendMessage>> = {
  Q: (body) => ({ kind: 'Query', sql: body.cString() }),
  P: (body) => ({ kind: 'Parse', name: body.cString(), sql: body.cString(), oids: body.list(() => body.uint32()) }),
  B: readBind,
  D: (body) => ({ kind: 'Describe', ...readTarget(body) }),
  C: (body) => ({ kind: 'Close', ...readTarget(body) }),
  E: (body) => ({ kind: 'Execute', portal: body.cString(), rowLimit: body.int32() }),
};

/** Whether the frame is a Query, Parse, Bind, Describe, Close or Execute message. */
export function isQueryMessage(frame: Frame): boolean {
  return frame.type in READERS;
}

/** Decodes a client's frame. An unknown type or leftover bytes are an error. */
export function readMessage(frame: Frame): FrontendMessage {
  const read = READERS[frame.type];
  if (!read) throw new LochanError('protocol_violation', `There is no message of type ${frame.type.charCodeAt(0)}.`);
  const body = new ByteReader(frame.body, `"${frame.type}" message`);
  const message = read(body);
  body.end();
  return message;
}
