import { LochanError } from '../../base/error/lochan-error.js';
import { decodeRow, encodeRow } from '../../schema/binary-row/binary-row.js';
import { findField } from '../../schema/names.js';
import type { TableOptions } from '../../schema/options/table-options.js';
import type { DataType, Field } from '../../schema/types/data-type.js';
import { compareDatums, type Datum } from '../../schema/types/datum.js';
import { castText, javaInternalText } from '../../schema/types/java-text.js';
import type { PartitionKey } from '../manifest/entries.js';

export type PartitionFilter = (partition: PartitionKey) => boolean;

/** Values for some partition columns, by name. */
export type PartitionSpec = ReadonlyMap<string, Datum>;

// biome-ignore lint/suspicious/noControlCharactersInRegex: Paimon escapes exactly these.
const ESCAPED = /[\x00-\x1f\x7f"#%'*/:=?\\{}[\]^]/g;
/** Java's white space, which leaves out the no-break spaces. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: Java counts these as white space.
const BLANK = /^[\t-\r\x1c-\x20\u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000]*$/;

function escapePathName(name: string): string {
  return name.replace(
    ESCAPED,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
  );
}

/** Converts between a table's partition values, their keys in manifests, and their folders. */
export class Partitioning {
  readonly types: readonly DataType[];
  readonly #values = new Map<PartitionKey, readonly Datum[]>();
  readonly #folders = new Map<PartitionKey, string>();

  constructor(
    readonly fields: readonly Field[],
    private readonly options: TableOptions,
  ) {
    this.types = fields.map((field) => field.type);
  }

  keyOf(values: readonly Datum[]): PartitionKey {
    return encodeRow(this.types, values).toString('hex');
  }

  valuesOf(partition: PartitionKey): readonly Datum[] {
    const values = this.#values.get(partition) ?? decodeRow(Buffer.from(partition, 'hex'), this.types);
    this.#values.set(partition, values);
    return values;
  }

  /** Each value as it stands in its folder's name, before escaping. */
  folderValuesOf(partition: PartitionKey): string[] {
    const textOf = this.options.get('partition.legacy-name') ? javaInternalText : castText;
    return this.valuesOf(partition).map((value, i) => {
      const text = value === null ? '' : textOf(value, this.types[i] as DataType);
      return BLANK.test(text) ? this.options.get('partition.default-name') : text;
    });
  }

  /** Such as `dt=2024/h=3/`; empty for a table without partitions. Readers compute it, so it must be Java's exactly. */
  folderOf(partition: PartitionKey): string {
    const segment = (value: string, i: number) =>
      `${escapePathName(this.fields[i]?.name ?? '')}=${escapePathName(value)}/`;
    const folder = this.#folders.get(partition) ?? this.folderValuesOf(partition).map(segment).join('');
    this.#folders.set(partition, folder);
    return folder;
  }

  /** For people: `dt=2024-03-05/h=NULL`. */
  describe(partition: PartitionKey): string {
    const values = this.valuesOf(partition);
    const textOf = ({ type }: Field, value: Datum = null) => (value === null ? 'NULL' : castText(value, type));
    return this.fields.map((field, i) => `${field.name}=${textOf(field, values[i])}`).join('/');
  }

  requireField(name: string): Field {
    const field = findField(this.fields, name);
    if (field) return field;
    const columns = this.fields.map((known) => known.name).join(', ');
    const remedy = columns ? `The partition columns are: ${columns}.` : 'The table has no partitions.';
    throw new LochanError('invalid_argument', `"${name}" is not a partition column. ${remedy}`);
  }

  /** Passes the partitions that have all the given values. NULL matches NULL. */
  matching(spec: PartitionSpec): PartitionFilter {
    const wanted = [...spec].map(([name, value]) => [this.fields.indexOf(this.requireField(name)), value] as const);
    return (partition) => wanted.every(([i, value]) => compareDatums(this.valuesOf(partition)[i] ?? null, value) === 0);
  }
}
