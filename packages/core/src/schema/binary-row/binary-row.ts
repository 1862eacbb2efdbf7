import { LochanError } from '../../base/error/lochan-error.js';
import { NANOS_PER_MILLI } from '../types/calendar.js';
import type { DataType } from '../types/data-type.js';
import type { Datum } from '../types/datum.js';
import { BinaryRowWriter, headerSize } from './binary-row-writer.js';

const ARITY_BYTES = 4;

/** A row as manifests hold it: its arity, big-endian, then the BinaryRow. */
export function encodeRow(types: readonly DataType[], values: readonly Datum[]): Buffer {
  const arity = Buffer.alloc(ARITY_BYTES);
  arity.writeInt32BE(types.length);
  return Buffer.concat([arity, new BinaryRowWriter(types.length).writeRow(types, values).bytes]);
}

export const EMPTY_ROW: Buffer = encodeRow([], []);

/** Paimon's hash of the values as a BinaryRow, which picks a bucket. */
export function hashRow(types: readonly DataType[], values: readonly Datum[]): number {
  return new BinaryRowWriter(types.length).writeRow(types, values).hash();
}

function variableBytes(row: Buffer, slot: number): Buffer {
  const marker = row.readUInt8(slot + 7);
  const [start, length] = marker & 0x80 ? [slot, marker & 0x7f] : [row.readUInt32LE(slot + 4), row.readUInt32LE(slot)];
  if (start + length > row.length) throw new RangeError('a value passes the end of its row');
  return row.subarray(start, start + length);
}

function readSlot(row: Buffer, slot: number, type: DataType): Datum {
  switch (type.kind) {
    case 'BOOLEAN':
      return row.readUInt8(slot) !== 0;
    case 'TINYINT':
      return row.readInt8(slot);
    case 'SMALLINT':
      return row.readInt16LE(slot);
    case 'INT':
    case 'DATE':
    case 'TIME':
      return row.readInt32LE(slot);
    case 'BIGINT':
      return row.readBigInt64LE(slot);
    case 'FLOAT':
      return row.readFloatLE(slot);
    case 'DOUBLE':
      return row.readDoubleLE(slot);
    case 'CHAR':
    case 'VARCHAR':
      return variableBytes(row, slot).toString();
    case 'BINARY':
    case 'VARBINARY':
      return new Uint8Array(variableBytes(row, slot));
    case 'DECIMAL': {
      if (type.precision <= 18) return row.readBigInt64LE(slot);
      const digits = variableBytes(row, slot);
      return BigInt.asIntN(digits.length * 8, BigInt(`0x0${digits.toString('hex')}`));
    }
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      if (type.precision <= 3) return row.readBigInt64LE(slot) * NANOS_PER_MILLI;
      return row.readBigInt64LE(row.readUInt32LE(slot + 4)) * NANOS_PER_MILLI + BigInt(row.readUInt32LE(slot));
    default:
      // Statistics hold no bounds for nested types.
      return null;
  }
}

/** One field of an encoded row; NULL if the row has fewer fields. */
export function decodeField(encoded: Uint8Array, field: number, type: DataType): Datum {
  try {
    const whole = Buffer.from(encoded.buffer, encoded.byteOffset, encoded.length);
    const arity = whole.readInt32BE();
    const row = whole.subarray(ARITY_BYTES);
    if (arity < 0 || headerSize(arity) + arity * 8 > row.length) throw new RangeError('its fields pass its end');
    if (field >= arity || row.readUInt8((field + 8) >> 3) & (1 << (field & 7))) return null;
    return readSlot(row, headerSize(arity) + field * 8, type);
  } catch (cause) {
    throw new LochanError('file_damaged', 'A manifest holds a key, partition or statistic that is cut short.', {
      cause,
    });
  }
}

/** Decodes all fields of a row in Paimon's BinaryRow format. */
export function decodeRow(encoded: Uint8Array, types: readonly DataType[]): Datum[] {
  return types.map((type, field) => decodeField(encoded, field, type));
}
