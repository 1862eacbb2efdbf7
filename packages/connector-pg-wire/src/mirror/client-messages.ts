// The mirror is a Postgres server, so towards it we speak the client's half of the protocol.
import type { ColumnDescription, Report } from '../protocol/backend.js';
import { ByteReader } from '../protocol/byte-reader.js';
import { ByteWriter } from '../protocol/byte-writer.js';
import type { BoundValue, Format } from '../protocol/frontend.js';

const out = new ByteWriter();

function message(type: string, body?: () => void): Buffer {
  const bytes = out.message(type, body).take();
  out.shrink();
  return bytes;
}

function writeFormats(formats: readonly Format[]): void {
  out.int16(formats.length);
  for (const format of formats) out.int16(Number(format === 'binary'));
}

/** Encodes a Query message of the simple query protocol. */
export const query = (sql: string): Buffer => message('Q', () => out.cString(sql));
/** Encodes a Describe message for a prepared statement. */
export const describeStatement = (name: string): Buffer => message('D', () => out.ascii('S').cString(name));
/** Encodes an Execute message for the unnamed portal. A limit of 0 asks for all rows. */
export const execute = (rowLimit: number): Buffer => message('E', () => out.cString('').int32(rowLimit));
/** Encodes a Sync message. */
export const sync = (): Buffer => message('S');

/** Encodes a Parse message, which prepares a statement with the given parameter types. */
export function parse(name: string, sql: string, oids: readonly number[]): Buffer {
  return message('P', () => {
    out.cString(name).cString(sql).int16(oids.length);
    for (const oid of oids) out.int32(oid);
  });
}

/** Encodes a Bind message, which binds a prepared statement to the unnamed portal. */
export function bind(statement: string, values: readonly BoundValue[], resultFormats: readonly Format[]): Buffer {
  return message('B', () => {
    out.cString('').cString(statement);
    writeFormats(values.map((value) => value.format));
    out.int16(values.length);
    for (const { bytes } of values) out.int32(bytes?.length ?? -1).raw(bytes ?? new Uint8Array());
    writeFormats(resultFormats);
  });
}

/** An error of the mirror's Postgres, which goes to the client as it is. */
export class MirrorError extends Error {
  constructor(readonly report: Report) {
    super(report.message);
  }
}

export interface Answer {
  readonly parameters: number[];
  readonly columns: ColumnDescription[];
  readonly rows: (Buffer | null)[][];
  suspended: boolean;
}

function readColumn(body: ByteReader): ColumnDescription {
  const name = body.cString();
  const column = {
    name,
    tableOid: body.uint32(),
    position: body.int16(),
    oid: body.uint32(),
    size: body.int16(),
    modifier: body.int32(),
  };
  body.int16();
  return column;
}

function readError(body: ByteReader): MirrorError {
  const fields = new Map<string, string>();
  for (let code = body.byte(); code !== 0; code = body.byte()) fields.set(String.fromCharCode(code), body.cString());
  return new MirrorError({
    severity: 'ERROR',
    sqlState: fields.get('C') ?? 'XX000',
    message: fields.get('M') ?? '',
    hint: fields.get('H'),
    position: fields.has('P') ? Number(fields.get('P')) : undefined,
  });
}

/** Decodes the embedded Postgres's reply into parameter types, columns and rows. Throws its error, if any. */
export function readAnswer(reply: Uint8Array): Answer {
  const answer: Answer = { parameters: [], columns: [], rows: [], suspended: false };
  const input = new ByteReader(Buffer.from(reply.buffer, reply.byteOffset, reply.length), 'catalog reply', 'internal');
  while (input.remaining > 0) {
    const type = String.fromCharCode(input.byte());
    const body = new ByteReader(input.bytes(input.int32() - 4), 'catalog reply', 'internal');
    if (type === 'E') throw readError(body);
    if (type === 't') answer.parameters.push(...body.list(() => body.uint32()));
    else if (type === 'T') answer.columns.push(...body.list(() => readColumn(body)));
    else if (type === 'D') answer.rows.push(body.list(() => body.value()));
    else if (type === 's') answer.suspended = true;
  }
  return answer;
}
