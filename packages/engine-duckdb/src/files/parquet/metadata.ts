// The field ids and enumerations of parquet.thrift that we use.

export const FILE = { version: 1, schema: 2, rowCount: 3, rowGroups: 4, keyValues: 5, createdBy: 6, columnOrders: 7 };

export const ELEMENT = {
  type: 1,
  typeLength: 2,
  repetition: 3,
  name: 4,
  childCount: 5,
  convertedType: 6,
  scale: 7,
  precision: 8,
  fieldId: 9,
  logicalType: 10,
};

export const ROW_GROUP = { columns: 1, byteSize: 2, rowCount: 3, offset: 5, compressedSize: 6, ordinal: 7 };

export const CHUNK = { offset: 2, column: 3, pageIndexes: [4, 5, 6, 7] };

export const COLUMN = {
  type: 1,
  encodings: 2,
  path: 3,
  codec: 4,
  valueCount: 5,
  size: 6,
  compressedSize: 7,
  dataOffset: 9,
  dictionaryOffset: 11,
  statistics: 12,
  bloomFilter: [14, 15],
};

export const STATISTICS = { nullCount: 3, greatest: 5, least: 6, isGreatestExact: 7, isLeastExact: 8 };

export const PAGE = { type: 1, size: 2, compressedSize: 3, checksum: 4, data: 5, dictionary: 7, dataV2: 8 };
export const PAGE_TYPE = { DATA: 0, DICTIONARY: 2 };
export const DATA_PAGE = { valueCount: 1, encoding: 2, definitionEncoding: 3, repetitionEncoding: 4, statistics: 5 };
export const DATA_PAGE_V2 = { definitionLength: 5, repetitionLength: 6, isCompressed: 7 };

export const PHYSICAL = { BOOLEAN: 0, INT32: 1, INT64: 2, INT96: 3, FLOAT: 4, DOUBLE: 5, BYTES: 6, FIXED: 7 };
export const REPETITION = { REQUIRED: 0, OPTIONAL: 1, REPEATED: 2 };
export const ENCODING = { PLAIN: 0, RLE: 3, DELTA_LENGTH_BYTES: 6 };
export const RLE_DICTIONARY = 8;
export const TYPE_DEFINED_ORDER = 1;
export const CODEC = { NONE: 0, SNAPPY: 1, GZIP: 2, LZO: 3, BROTLI: 4, HADOOP_LZ4: 5, ZSTD: 6, LZ4_RAW: 7 };

export const CONVERTED = {
  UTF8: 0,
  MAP: 1,
  MAP_KEY_VALUE: 2,
  LIST: 3,
  ENUM: 4,
  DECIMAL: 5,
  DATE: 6,
  TIME_MILLIS: 7,
  TIME_MICROS: 8,
  TIMESTAMP_MILLIS: 9,
  TIMESTAMP_MICROS: 10,
  UINT_8: 11,
  UINT_16: 12,
  UINT_32: 13,
  UINT_64: 14,
  INT_8: 15,
  INT_16: 16,
  INT_32: 17,
  INT_64: 18,
  JSON: 19,
  INTERVAL: 21,
};

export const LOGICAL = { TIME: 7, TIMESTAMP: 8 };
export const TEMPORAL = { isUtc: 1, unit: 2 };
export const UNIT = { MILLIS: 1, MICROS: 2, NANOS: 3 };
