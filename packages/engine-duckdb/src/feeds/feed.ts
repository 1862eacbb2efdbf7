import { LochanError, type StreamRequest, type Table, typeText } from '@lochan/core/internal';
import type { TempTable } from '../connection/workspace.js';

export interface FeedRequest extends StreamRequest {
  /** Keeps the columns that the table has now. Otherwise each batch has the table's latest. */
  readonly keepsColumns: boolean;
}

export interface StagedChanges {
  /** Whose columns the rows have. */
  readonly table: Table;
  /** The engine's columns and _kind, in order. They last until the next batch is asked for, and may be none. */
  readonly rows: TempTable;
  /** The stream position to resume from once the first `rowCount` rows are processed. */
  positionAfter(rowCount: number): string;
}

/** A stream's batches, one at a time, in a temporary table. */
export interface Feed {
  readonly start: string;
  /** Waits for the next batch. Undefined once the stream has ended. */
  next(): Promise<StagedChanges | undefined>;
  /** Lets the stream's consumer, or its group, move on to the position. */
  acknowledge(position: string): Promise<void>;
  close(): Promise<void>;
}

/** The table whose schema a batch uses: the latest, or under `keepsColumns` the one that the stream began with. */
export function batchTable(first: Table, latest: Table, { keepsColumns }: FeedRequest): Table {
  if (!keepsColumns || latest.schema.id === first.schema.id) return latest;
  const changed = first.schema.fields.find(
    ({ id, type }) => !latest.schema.fields.some((field) => field.id === id && typeText(field.type) === typeText(type)),
  );
  if (!changed) return latest.withSchema(first.schema);
  throw new LochanError(
    'wrong_state',
    `The column ${changed.name} of ${first.displayName} was dropped or retyped while this statement read it. Run it again.`,
  );
}
