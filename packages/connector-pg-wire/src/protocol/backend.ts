import type { ByteWriter } from './byte-writer.js';
import { type Format, formatAt } from './frontend.js';

export interface ColumnDescription {
  readonly name: string;
  readonly oid: number;
  /** Bytes in a value, or -1 if that varies. */
  readonly size: number;
  readonly modifier: number;
  /** For a plain column of a table: its `pg_class.oid` and `pg_attribute.attnum`. */
  readonly tableOid?: number;
  readonly position?: number;
  /** The length to which spaces fill each value as it is sent. */
  readonly padTo?: number;
}

/** An error or a notice. */
export interface Report {
  readonly severity: 'FATAL' | 'ERROR' | 'WARNING' | 'NOTICE';
  readonly sqlState: string;
  readonly message: string;
  readonly hint?: string;
  /** In characters of the query, from 1. */
  readonly position?: number;
  readonly routine?: string;
}

export type TransactionStatus = 'idle' | 'active' | 'failed';

const STATUS_LETTERS = { idle: 'I', active: 'T', failed: 'E' } as const;
const AUTHENTICATION_CODES = { ok: 0, sasl: 10, saslContinue: 11, saslFinal: 12 } as const;
const EMPTY_MESSAGES = {
  ParseComplete: '1',
  BindComplete: '2',
  CloseComplete: '3',
  NoData: 'n',
  PortalSuspended: 's',
  EmptyQueryResponse: 'I',
  CopyDone: 'c',
} as const;

/** Writes a message that has no body. */
export function emptyMessage(out: ByteWriter, name: keyof typeof EMPTY_MESSAGES): void {
  out.message(EMPTY_MESSAGES[name]);
}

/** Writes the Authentication message for one step of the login. */
export function authentication(out: ByteWriter, step: keyof typeof AUTHENTICATION_CODES, data = ''): void {
  out.message('R', () => out.int32(AUTHENTICATION_CODES[step]).text(data));
}

export function negotiateProtocolVersion(out: ByteWriter, version: number, unknownOptions: readonly string[]): void {
  out.message('v', () => {
    out.int32(version).int32(unknownOptions.length);
    for (const option of unknownOptions) out.cString(option);
  });
}

export function backendKeyData(out: ByteWriter, id: number, secret: number): void {
  out.message('K', () => out.int32(id).int32(secret));
}

export function parameterStatus(out: ByteWriter, name: string, value: string): void {
  out.message('S', () => out.cString(name).cString(value));
}

export function readyForQuery(out: ByteWriter, status: TransactionStatus): void {
  out.message('Z', () => out.ascii(STATUS_LETTERS[status]));
}

export function commandComplete(out: ByteWriter, tag: string): void {
  out.message('C', () => out.cString(tag));
}

export function parameterDescription(out: ByteWriter, oids: readonly number[]): void {
  out.message('t', () => {
    out.int16(oids.length);
    for (const oid of oids) out.int32(oid);
  });
}

/** NoData stands in for the description of a statement that returns no rows. */
export function rowDescription(
  out: ByteWriter,
  columns: readonly ColumnDescription[] | undefined,
  formats: readonly Format[] = [],
): void {
  if (!columns) {
    emptyMessage(out, 'NoData');
    return;
  }
  out.message('T', () => {
    out.int16(columns.length);
    for (const [index, column] of columns.entries()) {
      out
        .cString(column.name)
        .int32(column.tableOid ?? 0)
        .int16(column.position ?? 0);
      out.int32(column.oid).int16(column.size).int32(column.modifier);
      out.int16(Number(formatAt(formats, index) === 'binary'));
    }
  });
}

/** Writes CopyInResponse or CopyOutResponse, with one format for all columns. */
export function copyResponse(out: ByteWriter, direction: 'in' | 'out', format: Format, columnCount: number): void {
  const code = Number(format === 'binary');
  out.message(direction === 'in' ? 'G' : 'H', () => {
    out.byte(code).int16(columnCount);
    for (let i = 0; i < columnCount; i++) out.int16(code);
  });
}

/** Writes an ErrorResponse for ERROR and FATAL, and a NoticeResponse for other severities. */
export function report(out: ByteWriter, { severity, sqlState, message, hint, position, routine }: Report): void {
  const fields = { S: severity, V: severity, C: sqlState, M: message, H: hint, P: position?.toString(), R: routine };
  out.message(severity === 'ERROR' || severity === 'FATAL' ? 'E' : 'N', () => {
    for (const [letter, value] of Object.entries(fields)) if (value !== undefined) out.ascii(letter).cString(value);
    out.byte(0);
  });
}
