import type { FileEntry } from '../metadata/manifest/entries.js';
import { hashRow } from '../schema/binary-row/binary-row.js';
import { fixedBucket } from '../schema/binary-row/murmur-hash.js';
import { type DataType, isFloating } from '../schema/types/data-type.js';
import type { Datum } from '../schema/types/datum.js';
import type { Table } from '../table/table.js';
import { listedValues, type Predicate } from './predicate.js';

const MAX_COMBINATIONS = 1000;

/** Equal values of these types can differ in their stored bytes, and so in their hash. */
function hashesUnreliably(type: DataType): boolean {
  return isFloating(type) || (type.kind === 'TIMESTAMP_LTZ' && type.precision > 6);
}

/** Passes the files whose fixed bucket can hold a matching row. */
export function bucketFilter({ shape }: Table, predicate: Predicate): (entry: FileEntry) => boolean {
  if (!shape.hasHashedBuckets) return () => true;
  let keys: Datum[][] = [[]];
  for (const field of shape.bucketFields) {
    const values = listedValues(predicate, field.id);
    if (!values || hashesUnreliably(field.type) || keys.length * values.length > MAX_COMBINATIONS) return () => true;
    keys = keys.flatMap((key) => values.map((value) => [...key, value]));
  }
  const types = shape.bucketFields.map((field) => field.type);
  const hashes = keys.map((key) => hashRow(types, key));
  // Each partition keeps the bucket count that it was written with.
  return ({ bucket, totalBuckets }) =>
    totalBuckets <= 0 || hashes.some((hash) => fixedBucket(hash, totalBuckets) === bucket);
}
