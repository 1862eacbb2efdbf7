import { type DuckDBType, DuckDBTypeId, DuckDBVector } from '@duckdb/node-api';
import { LochanError } from '@lochan/core';
import type { ByteWriter } from '../protocol/byte-writer.js';
import { writeDigits, writeDouble, writeFloat, writeScaled } from '../types/number-text.js';
import { hyphenated } from '../types/pg-type.js';
import {
  writeDate,
  writeInstant,
  writeInterval,
  writeOffset,
  writeTime,
  writeTimestamp,
} from '../types/temporal-text.js';
import type { ZoneOffset } from '../types/time-zone.js';
import {
  type IntegerReader,
  type RawVector,
  signedReader,
  stringWriter,
  unsignedReader,
  type ValueWriter,
} from './raw-vector.js';

export const INFINITE_DATE = 2 ** 31 - 1;
export const INFINITE_TIMESTAMP = 2n ** 63n - 1n;

export const TICKS_PER_SECOND: Partial<Record<DuckDBTypeId, number>> = {
  [DuckDBTypeId.TIMESTAMP_S]: 1,
  [DuckDBTypeId.TIMESTAMP_MS]: 1e3,
  [DuckDBTypeId.TIMESTAMP]: 1e6,
  [DuckDBTypeId.TIMESTAMP_TZ]: 1e6,
  [DuckDBTypeId.TIMESTAMP_NS]: 1e9,
};

/** Bytes in each integer type, negative for those with a sign. */
const INTEGER_WIDTHS: Partial<Record<DuckDBTypeId, number>> = {
  [DuckDBTypeId.TINYINT]: -1,
  [DuckDBTypeId.SMALLINT]: -2,
  [DuckDBTypeId.INTEGER]: -4,
  [DuckDBTypeId.BIGINT]: -8,
  [DuckDBTypeId.HUGEINT]: -16,
  [DuckDBTypeId.UTINYINT]: 1,
  [DuckDBTypeId.USMALLINT]: 2,
  [DuckDBTypeId.UINTEGER]: 4,
  [DuckDBTypeId.UBIGINT]: 8,
  [DuckDBTypeId.UHUGEINT]: 16,
};

/** Reads integers, and decimals unscaled. Undefined for other types. */
export function integerReader(vector: RawVector, type: DuckDBType): IntegerReader | undefined {
  if (type.typeId === DuckDBTypeId.DECIMAL) {
    return signedReader(vector, type.width <= 4 ? 2 : type.width <= 9 ? 4 : type.width <= 18 ? 8 : 16);
  }
  const width = INTEGER_WIDTHS[type.typeId];
  if (width === undefined) return undefined;
  return width < 0 ? signedReader(vector, -width) : unsignedReader(vector, width);
}

/** DuckDB packs the time above an offset that counts down from +15:59:59. */
export function timeWithZoneAt(data: DataView, row: number): { micros: number; offset: number } {
  const bits = data.getBigUint64(row * 8, true);
  return { micros: Number(bits >> 24n), offset: 57_599 - Number(bits & 0xffffffn) };
}

/** DuckDB keeps a UUID as a signed 128-bit number, with the top bit flipped so that it sorts. */
export function uuidBytesWriter(vector: RawVector): ValueWriter {
  const data = vector.data(16);
  return (out, row) => {
    for (let i = 15; i >= 0; i--) out.byte(data.getUint8(row * 16 + i) ^ (i === 15 ? 0x80 : 0));
  };
}

function hexSince(out: ByteWriter, start: number): string {
  const hex = out.bytes.toString('hex', start, out.length);
  out.length = start;
  return hex;
}

/** Writes INTEGER or BIGINT. Values from 0 to 2^31 take a fast path that allocates nothing. */
function wholeNumberWriter(vector: RawVector, width: 4 | 8): ValueWriter {
  const data = vector.data(width);
  const read = signedReader(vector, width);
  return (out, row) => {
    const low = data.getInt32(row * width, true);
    if (low >= 0 && (width === 4 || data.getInt32(row * 8 + 4, true) === 0)) writeDigits(out, low);
    else writeScaled(out, read(row), 0);
  };
}

function timestampWriter(vector: RawVector, perSecond: number, zone: ZoneOffset | undefined): ValueWriter {
  const data = vector.data(8);
  const nanosPerTick = 1e9 / perSecond;
  return (out, row) => {
    const ticks = data.getInt32(row * 8 + 4, true) * 2 ** 32 + data.getUint32(row * 8, true);
    if (Math.abs(ticks) < 2 ** 52) {
      const seconds = Math.floor(ticks / perSecond);
      writeInstant(out, seconds, ((ticks - seconds * perSecond) * nanosPerTick) | 0, zone);
      return;
    }
    const exact = data.getBigInt64(row * 8, true);
    if (exact === INFINITE_TIMESTAMP || exact === -INFINITE_TIMESTAMP) out.ascii(ticks > 0 ? 'infinity' : '-infinity');
    else writeTimestamp(out, exact, perSecond, zone);
  };
}

/** For the rare types that no lake table holds, such as ENUM and BIT, the driver's own text serves. */
function driverTextWriter(vector: RawVector, type: DuckDBType): ValueWriter {
  try {
    const values = DuckDBVector.create(vector.handle, vector.count, type);
    return (out, row) => out.text(String(values.getItem(row)));
  } catch (cause) {
    throw new LochanError('not_supported', `A ${type} cannot be sent to a Postgres client. Cast it to text.`, {
      cause,
    });
  }
}

/** Writes scalar values, in Postgres's text format. */
export function scalarTextWriter(vector: RawVector, type: DuckDBType, zone: ZoneOffset): ValueWriter {
  if (type.typeId === DuckDBTypeId.INTEGER) return wholeNumberWriter(vector, 4);
  if (type.typeId === DuckDBTypeId.BIGINT) return wholeNumberWriter(vector, 8);
  const readInteger = integerReader(vector, type);
  if (readInteger) {
    const scale = type.typeId === DuckDBTypeId.DECIMAL ? type.scale : 0;
    return (out, row) => writeScaled(out, readInteger(row), scale);
  }
  const perSecond = TICKS_PER_SECOND[type.typeId];
  if (perSecond)
    return timestampWriter(vector, perSecond, type.typeId === DuckDBTypeId.TIMESTAMP_TZ ? zone : undefined);
  switch (type.typeId) {
    case DuckDBTypeId.VARCHAR:
      return stringWriter(vector);
    case DuckDBTypeId.BOOLEAN: {
      const data = vector.data(1);
      return (out, row) => out.ascii(data.getUint8(row) ? 't' : 'f');
    }
    case DuckDBTypeId.FLOAT: {
      const data = vector.data(4);
      return (out, row) => writeFloat(out, data.getFloat32(row * 4, true));
    }
    case DuckDBTypeId.DOUBLE: {
      const data = vector.data(8);
      return (out, row) => writeDouble(out, data.getFloat64(row * 8, true));
    }
    case DuckDBTypeId.DATE: {
      const data = vector.data(4);
      return (out, row) => {
        const day = data.getInt32(row * 4, true);
        if (Math.abs(day) === INFINITE_DATE) out.ascii(day > 0 ? 'infinity' : '-infinity');
        else writeDate(out, day);
      };
    }
    case DuckDBTypeId.TIME: {
      const read = signedReader(vector, 8);
      return (out, row) => writeTime(out, Number(read(row)));
    }
    case DuckDBTypeId.TIME_TZ: {
      const data = vector.data(8);
      return (out, row) => {
        const { micros, offset } = timeWithZoneAt(data, row);
        writeTime(out, micros);
        writeOffset(out, offset);
      };
    }
    case DuckDBTypeId.INTERVAL: {
      const data = vector.data(16);
      return (out, row) => {
        const at = row * 16;
        writeInterval(out, data.getInt32(at, true), data.getInt32(at + 4, true), data.getBigInt64(at + 8, true));
      };
    }
    case DuckDBTypeId.BLOB: {
      const writeBytes = stringWriter(vector);
      return (out, row) => {
        const start = out.ascii('\\x').length;
        writeBytes(out, row);
        out.text(hexSince(out, start));
      };
    }
    case DuckDBTypeId.UUID: {
      const writeBytes = uuidBytesWriter(vector);
      return (out, row) => {
        const start = out.length;
        writeBytes(out, row);
        out.ascii(hyphenated(hexSince(out, start)));
      };
    }
    default:
      return driverTextWriter(vector, type);
  }
}
