import { type DuckDBType, DuckDBTypeId as Id } from '@duckdb/node-api';
import * as arrow from 'apache-arrow';

const SCALARS = new Map<Id, arrow.DataType>([
  [Id.SQLNULL, new arrow.Null()],
  [Id.BOOLEAN, new arrow.Bool()],
  [Id.TINYINT, new arrow.Int8()],
  [Id.SMALLINT, new arrow.Int16()],
  [Id.INTEGER, new arrow.Int32()],
  [Id.BIGINT, new arrow.Int64()],
  [Id.HUGEINT, new arrow.Decimal(0, 38, 128)],
  [Id.UTINYINT, new arrow.Uint8()],
  [Id.USMALLINT, new arrow.Uint16()],
  [Id.UINTEGER, new arrow.Uint32()],
  [Id.UBIGINT, new arrow.Uint64()],
  [Id.FLOAT, new arrow.Float32()],
  [Id.DOUBLE, new arrow.Float64()],
  [Id.BLOB, new arrow.Binary()],
  [Id.GEOMETRY, new arrow.Binary()],
  [Id.DATE, new arrow.DateDay()],
  [Id.TIME, new arrow.TimeMicrosecond()],
  [Id.TIME_NS, new arrow.TimeNanosecond()],
  [Id.TIMESTAMP_S, new arrow.TimestampSecond()],
  [Id.TIMESTAMP_MS, new arrow.TimestampMillisecond()],
  [Id.TIMESTAMP, new arrow.TimestampMicrosecond()],
  [Id.TIMESTAMP_NS, new arrow.TimestampNanosecond()],
  [Id.TIMESTAMP_TZ, new arrow.TimestampMicrosecond('UTC')],
  [Id.INTERVAL, new arrow.IntervalMonthDayNano()],
]);

export function arrowField(name: string, type: DuckDBType, nullable = true): arrow.Field {
  return new arrow.Field(name, arrowType(type), nullable);
}

/** A UNION becomes a struct with one member set. A type that Arrow lacks, such as UUID or ENUM, becomes text. */
function arrowType(type: DuckDBType): arrow.DataType {
  switch (type.typeId) {
    case Id.DECIMAL:
      return new arrow.Decimal(type.scale, type.width, 128);
    case Id.LIST:
      return new arrow.List(arrowField('item', type.valueType));
    case Id.ARRAY:
      return new arrow.FixedSizeList(type.length, arrowField('item', type.valueType));
    case Id.STRUCT:
      return new arrow.Struct(type.entryTypes.map((entry, at) => arrowField(type.entryNames[at] || `f${at}`, entry)));
    case Id.UNION:
      return new arrow.Struct(type.memberTypes.map((member, at) => arrowField(type.memberTags[at] ?? '', member)));
    case Id.MAP: {
      const entry = new arrow.Struct([arrowField('key', type.keyType, false), arrowField('value', type.valueType)]);
      return new arrow.Map_(new arrow.Field('entries', entry, false));
    }
    default:
      return SCALARS.get(type.typeId) ?? new arrow.Utf8();
  }
}
