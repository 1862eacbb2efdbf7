import { checkDefinition } from './check-definition.js';
import type { TableOptions } from './options/table-options.js';
import type { TableSchema } from './table-schema.js';
import { type Field, isTimestamp } from './types/data-type.js';

const [MINUTE, HOUR] = [60_000, 3_600_000];
const TAG_PERIODS = { daily: 24 * HOUR, hourly: HOUR, 'two-hours': 2 * HOUR };

/** How many commits are kept, and for how long. */
export interface RetentionLimits {
  readonly min: number;
  readonly max: number;
  readonly millis: number;
}

function snapshotLimits(options: TableOptions): RetentionLimits {
  return {
    min: options.get('snapshot.num-retained.min'),
    max: options.get('snapshot.num-retained.max') ?? Number.POSITIVE_INFINITY,
    millis: options.get('snapshot.time-retained'),
  };
}

/** Each limit that the table does not set is that of its snapshots. */
export function changelogLimits(options: TableOptions): RetentionLimits {
  const snapshots = snapshotLimits(options);
  return {
    min: options.get('changelog.num-retained.min') ?? snapshots.min,
    max: options.get('changelog.num-retained.max') ?? snapshots.max,
    millis: options.get('changelog.time-retained') ?? snapshots.millis,
  };
}

/** Whether a commit's changes outlive its snapshot: as in Java, when any of their limits is the greater. */
export function keepsChangelogs(options: TableOptions): boolean {
  const [changelogs, snapshots] = [changelogLimits(options), snapshotLimits(options)];
  return changelogs.min > snapshots.min || changelogs.max > snapshots.max || changelogs.millis > snapshots.millis;
}

export function tagPeriodMillis(options: TableOptions): number {
  return options.get('tag.creation-period-duration') ?? TAG_PERIODS[options.get('tag.creation-period')];
}

/** The column by which rows expire. Undefined unless the table has a key, and names a column of a suitable type. */
export function recordTimeField({ fields, primaryKeys }: TableSchema, options: TableOptions): Field | undefined {
  const name = primaryKeys.length > 0 ? options.get('record-level.time-field') : undefined;
  const field = fields.find((one) => one.name === name);
  return field && (isTimestamp(field.type) || ['INT', 'BIGINT'].includes(field.type.kind)) ? field : undefined;
}

/** Why rows will not expire though the table sets record-level.expire-time, if that is so. */
export function recordExpiryFault(schema: TableSchema, options: TableOptions): string | undefined {
  if (options.get('record-level.expire-time') === undefined || recordTimeField(schema, options)) return undefined;
  return 'record-level.expire-time needs a primary key, and an INT, BIGINT or timestamp column in record-level.time-field.';
}

/** Refuses retention and tag options that contradict each other. */
export function validateRetention(schema: TableSchema, options: TableOptions): void {
  for (const [what, { min, max }] of [
    ['snapshot', snapshotLimits(options)],
    ['changelog', changelogLimits(options)],
  ] as const) {
    checkDefinition(min <= max, `${what}.num-retained.max cannot be below ${what}.num-retained.min, which is ${min}.`);
  }
  const fault = schema.primaryKeys.length > 0 ? recordExpiryFault(schema, options) : undefined;
  checkDefinition(fault === undefined, fault ?? '');
  if (!['process-time', 'watermark'].includes(options.get('tag.automatic-creation'))) return;
  const period = tagPeriodMillis(options);
  checkDefinition(period > 0 && period % MINUTE === 0, 'tag.creation-period-duration must be whole minutes.');
  checkDefinition(options.get('tag.creation-delay') < period, 'tag.creation-delay must be shorter than the period.');
}
