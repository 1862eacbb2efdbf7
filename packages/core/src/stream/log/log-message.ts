import { LochanError } from '../../base/error/lochan-error.js';
import { ROW_KINDS, type RowKind } from '../../schema/table-shape.js';
import { parseExactJson } from '../../schema/types/exact-json.js';
import { isJsonObject, type JsonObject } from '../../storage/json-file.js';
import type { LogRecord } from './log-store.js';

/** Who logged a message. Other producers may leave all of it out. */
export interface MessageOrigin {
  /** The commit user. */
  readonly writer?: string;
  /** One run of that writer. */
  readonly attempt?: string;
  /** Rises through an attempt, so that a message that was sent twice can be told. */
  readonly sequence?: number;
  /** The id of the table's schema whose names the row has. */
  readonly schema?: number;
  /** Whether it undoes rows that were logged and never committed. */
  readonly correction?: boolean;
}

export interface LogMessage extends MessageOrigin {
  readonly kind: RowKind;
  readonly row: JsonObject;
  readonly partition: number;
  readonly offset: number;
}

/** Encodes one change as a log message in the v1 format. `row` is the text of a JSON object. */
export function encodeMessage(origin: MessageOrigin, kind: RowKind, row: string): string {
  return `${JSON.stringify({ version: 'v1', ...origin, kind }).slice(0, -1)},"row":${row}}`;
}

/** Parses a log record's JSON into a row change. Throws unless it is in the v1 format. */
export function decodeMessage({ value, partition, offset }: LogRecord): LogMessage {
  let json: unknown;
  try {
    json = parseExactJson(value);
  } catch {
    // Refused below.
  }
  if (isJsonObject(json) && json.version === 'v1' && isJsonObject(json.row)) {
    const { row, kind: given } = json;
    const kind = ROW_KINDS.find((known) => known === given);
    if (kind) return { ...(json as MessageOrigin), kind, row, partition, offset };
  }
  throw new LochanError(
    'bad_file_format',
    `The message at offset ${offset} of the log's partition ${partition} is not in the v1 format. Start after it, with scan.startup.mode = specific-offsets.`,
  );
}
