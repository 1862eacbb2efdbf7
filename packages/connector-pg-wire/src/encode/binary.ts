import type { DuckDBType } from '@duckdb/node-api';
import { required } from '@lochan/core/internal';
import type { ByteWriter } from '../protocol/byte-writer.js';
import { elementOf, pgType } from '../types/pg-type.js';
import { POSTGRES_EPOCH_DAYS, POSTGRES_EPOCH_MICROS } from '../types/temporal-text.js';
import type { ZoneOffset } from '../types/time-zone.js';
import { declaredWriter, type SentType } from './declared.js';
import { listLayout } from './list-layout.js';
import { type RawVector, stringWriter, type ValueWriter } from './raw-vector.js';
import {
  INFINITE_DATE,
  INFINITE_TIMESTAMP,
  integerReader,
  TICKS_PER_SECOND,
  timeWithZoneAt,
  uuidBytesWriter,
} from './scalar-text.js';
import { textWriter } from './text.js';

const MINUS = 45;
const POINT = 46;
const NEGATIVE = 0x4000;
const groups: number[] = [];

/** Turns the decimal text written since `start` into a numeric: digits in base 10,000, counted from the point. */
function numericSince(out: ByteWriter, start: number): void {
  const { bytes, length: end } = out;
  const negative = bytes[start] === MINUS;
  const first = negative ? start + 1 : start;
  let point = first;
  while (point < end && bytes[point] !== POINT) point++;
  let weight = Math.ceil((point - first) / 4) - 1;
  let count = 0;
  for (let at = point - (weight + 1) * 4; at < end; at += at + 4 === point ? 5 : 4) {
    let group = 0;
    for (let i = at; i < at + 4; i++) group = group * 10 + (i >= first && i < end ? (bytes[i] as number) - 48 : 0);
    if (count === 0 && group === 0) weight--;
    else groups[count++] = group;
  }
  while (count > 0 && groups[count - 1] === 0) count--;
  out.length = start;
  out.int16(count).int16(count === 0 ? 0 : weight);
  out.int16(negative ? NEGATIVE : 0).int16(Math.max(end - point - 1, 0));
  for (let i = 0; i < count; i++) out.int16(groups[i] as number);
}

/** For values that Postgres and DuckDB lay out alike, but for the order of bytes. */
function swappedWriter(vector: RawVector, width: 4 | 8): ValueWriter {
  const data = vector.data(width);
  if (width === 4) return (out, row) => out.int32(data.getInt32(row * 4, true));
  return (out, row) => out.int32(data.getInt32(row * 8 + 4, true)).int32(data.getInt32(row * 8, true));
}

function timestampWriter(vector: RawVector, type: DuckDBType): ValueWriter {
  const data = vector.data(8);
  const perSecond = BigInt(required(TICKS_PER_SECOND[type.typeId]));
  return (out, row) => {
    const ticks = data.getBigInt64(row * 8, true);
    if (ticks === INFINITE_TIMESTAMP) out.int64(ticks);
    else if (ticks === -INFINITE_TIMESTAMP) out.int64(ticks - 1n);
    else if (perSecond <= 1_000_000n) out.int64(ticks * (1_000_000n / perSecond) - POSTGRES_EPOCH_MICROS);
    else out.int64((ticks < 0n ? ticks - 999n : ticks) / 1000n - POSTGRES_EPOCH_MICROS);
  };
}

function arrayWriter(vector: RawVector, type: DuckDBType, zone: ZoneOffset, sent: SentType): ValueWriter {
  const element = required(elementOf(type));
  const elementType = pgType(sent.type.scalar);
  const layout = listLayout(vector, type);
  const writeElement = binaryWriter(layout.items, element, zone, { ...sent, type: elementType });
  return (out, row) => {
    const first = layout.start(row);
    const length = layout.length(row);
    const hasNullAt = out.int32(length > 0 ? 1 : 0).length;
    out.int32(0).int32(elementType.oid);
    if (length > 0) out.int32(length).int32(1);
    for (let item = first; item < first + length; item++) {
      if (layout.items.isNull(item)) out.int32(-1).view.setInt32(hasNullAt, 1);
      else {
        const place = out.beginLength();
        writeElement(out, item);
        out.endValue(place);
      }
    }
  };
}

/** Writes values of any type in Postgres's binary format. */
export function binaryWriter(vector: RawVector, type: DuckDBType, zone: ZoneOffset, sent: SentType): ValueWriter {
  const { scalar, isArray } = sent.type;
  if (isArray) return arrayWriter(vector, type, zone, sent);
  const declared = declaredWriter(vector, type, sent, 'binary');
  if (declared) return declared;
  switch (scalar) {
    case 'bool': {
      const data = vector.data(1);
      return (out, row) => out.byte(data.getUint8(row));
    }
    case 'int2':
    case 'int4':
    case 'int8': {
      const read = required(integerReader(vector, type));
      if (scalar === 'int2') return (out, row) => out.int16(Number(read(row)));
      if (scalar === 'int4') return (out, row) => out.int32(Number(read(row)));
      return (out, row) => {
        const value = read(row);
        if (typeof value === 'bigint') out.int64(value);
        else out.int32(Math.floor(value / 2 ** 32)).int32(value);
      };
    }
    case 'float4':
      return swappedWriter(vector, 4);
    case 'float8':
    case 'time':
      return swappedWriter(vector, 8);
    case 'numeric': {
      const writeText = textWriter(vector, type, zone, sent);
      return (out, row) => {
        const start = out.length;
        writeText(out, row);
        numericSince(out, start);
      };
    }
    case 'date': {
      const data = vector.data(4);
      return (out, row) => {
        const day = data.getInt32(row * 4, true);
        out.int32(day === INFINITE_DATE ? day : day === -INFINITE_DATE ? day - 1 : day - POSTGRES_EPOCH_DAYS);
      };
    }
    case 'timestamp':
    case 'timestamptz':
      return timestampWriter(vector, type);
    case 'timetz': {
      const data = vector.data(8);
      return (out, row) => {
        const { micros, offset } = timeWithZoneAt(data, row);
        out.int64(BigInt(micros)).int32(-offset);
      };
    }
    case 'interval': {
      const data = vector.data(16);
      return (out, row) => {
        const at = row * 16;
        out.int64(data.getBigInt64(at + 8, true));
        out.int32(data.getInt32(at + 4, true)).int32(data.getInt32(at, true));
      };
    }
    case 'uuid':
      return uuidBytesWriter(vector);
    case 'bytea':
      return stringWriter(vector);
    default:
      return textWriter(vector, type, zone, sent);
  }
}
