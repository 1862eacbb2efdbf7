import { LochanError } from '../base/error/lochan-error.js';
import type { Field } from '../schema/types/data-type.js';
import type { Table } from '../table/table.js';

/** The columns whose hash spreads the rows that a stream reads or writes; none if they are spread at will. */
export function distributionFields({ options, schema, shape, displayName }: Table, side: 'read' | 'write'): Field[] {
  if (options.get(`${side}.distribution-mode`) === 'none') return [];
  const mode = options.get(`${side}.distribution.hash-mode`);
  const { primaryKeys, partitionKeys } = schema;
  const names = {
    // A primary key holds the partition's columns, unless a key can move between partitions.
    auto: shape.isKeyed ? primaryKeys : partitionKeys,
    'primary-key': primaryKeys,
    'partition-key': partitionKeys,
    'primary-partition-key': [...primaryKeys, ...partitionKeys],
  }[mode];
  if (names.length === 0 && mode !== 'auto')
    throw new LochanError(
      'invalid_option',
      `${displayName} has no such key as ${side}.distribution.hash-mode = ${mode} asks for.`,
    );
  return schema.fields.filter(({ name }) => names.includes(name));
}

/** A warning, if the changes of one key can go separate ways. */
export function distributionNotice(table: Table, side: 'read' | 'write'): string | undefined {
  const fields = distributionFields(table, side);
  const keepsOrder = fields.length > 0 && fields.every(({ name }) => table.schema.primaryKeys.includes(name));
  if (keepsOrder || !table.shape.isKeyed) return undefined;
  return `With this ${side}.distribution-mode and hash-mode, the changes of one key of ${table.displayName} may come out of order.`;
}
