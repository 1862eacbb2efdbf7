import type { AvroRecord } from '../../file-format/avro-container/record-file.js';
import { datumsFromColumn } from '../../file-format/column-datums.js';
import { loadFileFormat } from '../../file-format/load-file-format.js';
import { NANOS_PER_MILLI } from '../../schema/types/calendar.js';
import type { DataType, Field } from '../../schema/types/data-type.js';
import type { Datum } from '../../schema/types/datum.js';

function recordOf(fields: readonly Field[], datums: readonly Datum[]): AvroRecord {
  return Object.fromEntries(fields.map((field, i) => [field.name, recordValue(field.type, datums[i] ?? null)]));
}

function recordValue(type: DataType, datum: Datum): unknown {
  if (datum === null) return null;
  if (type.kind === 'ROW') return recordOf(type.fields, datum as Datum[]);
  if (type.kind === 'ARRAY') return (datum as Datum[]).map((element) => recordValue(type.element, element));
  return type.kind === 'TIMESTAMP' ? (datum as bigint) / NANOS_PER_MILLI : datum;
}

export function isOrc(bytes: Uint8Array): boolean {
  return Buffer.from(bytes.subarray(0, 3)).toString('latin1') === 'ORC';
}

/** Reads a manifest that `manifest.format = orc` made, into the records that its Avro twin would give. */
export async function decodeOrcRecords(
  bytes: Uint8Array,
  path: string,
  fields: readonly Field[],
): Promise<AvroRecord[]> {
  const orc = await loadFileFormat('orc');
  const file = {
    path,
    size: bytes.length,
    read: async (offset: number, length: number) => bytes.subarray(offset, offset + length),
  };
  const records: AvroRecord[] = [];
  for await (const { rowCount, columns } of orc.read(file, fields, {})) {
    const rows = datumsFromColumn(
      { kind: 'ROW', fields, nullable: false },
      { kind: 'row', length: rowCount, members: columns },
    );
    for (const row of rows) records.push(recordOf(fields, row as Datum[]));
  }
  return records;
}
