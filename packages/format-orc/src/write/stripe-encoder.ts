import { type Column, columnAs, int32View, required, sliceColumn, takeRows } from '@lochan/core/internal';
import { encodeBits, encodeByteRuns } from '../encoding/byte-runs.js';
import { encodeDecimals } from '../encoding/decimals.js';
import { buildDictionary } from '../encoding/dictionary.js';
import { encodeIntegers, encodeRepeated, toInt64Halves } from '../encoding/integer-writer.js';
import { ENCODING, EncodingKind, STREAM, STRIPE_FOOTER, StreamKind } from '../layout/messages.js';
import { encodeMessage } from '../layout/protobuf.js';
import type { OrcType } from '../layout/type-tree.js';
import { HOUR, UTC, zoneOffset } from '../time/time-zone.js';
import { encodeTimestamps, safeOffsetHours } from '../time/timestamps.js';
import type { WriteSettings } from './write-settings.js';

export interface ColumnCounts {
  readonly values: number;
  readonly hasNull: boolean;
}

export interface EncodedStripe {
  readonly streams: readonly Uint8Array[];
  readonly footer: Uint8Array;
  /** By column number. */
  readonly counts: readonly ColumnCounts[];
}

/** One column as ORC stores it: which rows are NULL, and the values of the others. */
interface StoredColumn {
  readonly name: string;
  readonly type: OrcType;
  readonly nulls: Uint8Array | undefined;
  readonly values: Column;
}

interface EncodedValues {
  readonly encoding: number;
  readonly dictionarySize?: number;
  readonly streams: readonly (readonly [kind: number, bytes: Uint8Array])[];
}

export function encodeStripe(root: OrcType, rows: Column, settings: WriteSettings): EncodedStripe {
  const columns = flatten('', root, rows);
  const wallClocks = columns.filter(({ type }) => type.kind === 'timestamp');
  const hours = safeOffsetHours(wallClocks.map(({ values }) => columnAs('timestamp', values)));
  const streams: Uint8Array[] = [];
  const directory: Uint8Array[] = [];
  const encodings = columns.map((column) => {
    const encoded = encodeValues(column, hours, settings);
    const present = column.nulls ? [[StreamKind.present, encodeBits(column.nulls, true)] as const] : [];
    for (const [kind, plain] of [...present, ...encoded.streams]) {
      const bytes = settings.compress(plain);
      streams.push(bytes);
      directory.push(
        encodeMessage({ [STREAM.kind]: kind, [STREAM.column]: column.type.column, [STREAM.length]: bytes.length }),
      );
    }
    return encodeMessage({ [ENCODING.kind]: encoded.encoding, [ENCODING.dictionarySize]: encoded.dictionarySize });
  });
  const footer = encodeMessage({
    [STRIPE_FOOTER.streams]: directory,
    [STRIPE_FOOTER.encodings]: encodings,
    // The signs of the Etc zones are the reverse of their offsets.
    [STRIPE_FOOTER.writerZone]: hours === 0 ? 'UTC' : `Etc/GMT${hours > 0 ? '-' : '+'}${Math.abs(hours)}`,
  });
  const counts = columns.map(({ nulls, values }) => ({ values: values.length, hasNull: nulls !== undefined }));
  return { streams, footer: settings.compress(footer), counts };
}

/** A column and all those inside it, in the order of their numbers. */
function flatten(name: string, type: OrcType, column: Column): StoredColumn[] {
  const flags = column.nulls?.subarray(0, column.length);
  const nulls = flags?.includes(1) ? flags : undefined;
  const values = nulls ? takeRows(column, rowsWithValues(nulls)) : column;
  const inner = innerColumns(values).flatMap((child, i) =>
    flatten(type.names[i] ?? name, required(type.children[i]), child),
  );
  return [{ name, type, nulls, values }, ...inner];
}

function rowsWithValues(nulls: Uint8Array): Int32Array {
  const rows = new Int32Array(nulls.length);
  let count = 0;
  for (let row = 0; row < nulls.length; row++) if (nulls[row] === 0) rows[count++] = row;
  return rows.subarray(0, count);
}

function innerColumns(column: Column): readonly Column[] {
  if (column.kind === 'row') return column.members.map((member) => sliceColumn(member, 0, column.length));
  if (column.kind !== 'list' && column.kind !== 'map') return [];
  const inner = column.kind === 'list' ? [column.elements] : [column.keys, column.values];
  return inner.map((child) => sliceColumn(child, 0, column.offsets[column.length] as number));
}

function lengthStream({ offsets, length }: { offsets: Int32Array; length: number }): [number, Uint8Array] {
  const pairs = new Int32Array(2 * length);
  for (let i = 0; i < length; i++) pairs[2 * i] = (offsets[i + 1] as number) - (offsets[i] as number);
  return [StreamKind.length, encodeIntegers(pairs, false)];
}

function encodeValues(
  { name, type, values }: StoredColumn,
  offsetHours: number,
  settings: WriteSettings,
): EncodedValues {
  const runs = (...streams: EncodedValues['streams']) => ({ encoding: EncodingKind.directV2, streams });
  switch (values.kind) {
    case 'row':
      return { encoding: EncodingKind.direct, streams: [] };
    case 'list':
    case 'map':
      return runs(lengthStream(values));
    case 'fixed':
      return encodeFixed(type, values.values.subarray(0, values.length));
    case 'decimal':
      return runs(
        [StreamKind.data, encodeDecimals(values.words, values.length)],
        [StreamKind.secondary, encodeRepeated(required(type.scale), values.length)],
      );
    case 'timestamp': {
      const stripeZone = () => offsetHours * HOUR;
      const [seconds, fractions] =
        type.kind === 'timestamp'
          ? encodeTimestamps(name, values, stripeZone, stripeZone)
          : encodeTimestamps(name, values, UTC, zoneOffset(settings.legacyZoneName ?? 'UTC'));
      return runs(
        [StreamKind.data, encodeIntegers(seconds, true)],
        [StreamKind.secondary, encodeIntegers(fractions, false)],
      );
    }
    case 'bytes': {
      const dictionary =
        type.kind === 'binary' || values.length === 0
          ? undefined
          : buildDictionary(values, settings.dictionaryThreshold);
      const distinct = dictionary ? columnAs('bytes', takeRows(values, dictionary.entryRows)) : values;
      const bytes = distinct.bytes.subarray(distinct.offsets[0], distinct.offsets[distinct.length]);
      if (!dictionary) return runs([StreamKind.data, bytes], lengthStream(values));
      return {
        encoding: EncodingKind.dictionaryV2,
        dictionarySize: distinct.length,
        streams: [
          [StreamKind.data, encodeIntegers(toInt64Halves(dictionary.entries), false)],
          lengthStream(distinct),
          [StreamKind.dictionary, bytes],
        ],
      };
    }
  }
}

function encodeFixed({ kind }: OrcType, values: Extract<Column, { kind: 'fixed' }>['values']): EncodedValues {
  const raw = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  const direct = (bytes: Uint8Array): EncodedValues => ({
    encoding: EncodingKind.direct,
    streams: [[StreamKind.data, bytes]],
  });
  if (kind === 'boolean') return direct(encodeBits(raw));
  if (kind === 'tinyint') return direct(encodeByteRuns(raw));
  if (kind === 'float' || kind === 'double') return direct(raw);
  const pairs = values instanceof BigInt64Array ? int32View(values) : toInt64Halves(values);
  return { encoding: EncodingKind.directV2, streams: [[StreamKind.data, encodeIntegers(pairs, true)]] };
}
