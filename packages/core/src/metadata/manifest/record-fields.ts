import {
  BIGINT,
  BYTES,
  type DataType,
  type Field,
  INT,
  notNull,
  STRING,
  TIMESTAMP_MILLIS,
} from '../../schema/types/data-type.js';

function row(members: Readonly<Record<string, DataType>>): DataType & { readonly fields: readonly Field[] } {
  return {
    kind: 'ROW',
    nullable: false,
    fields: Object.entries(members).map(([name, type], id) => ({ id, name, type })),
  };
}

function list(element: DataType): DataType {
  return { kind: 'ARRAY', element, nullable: true };
}

const int = notNull(INT);
const long = notNull(BIGINT);
const text = notNull(STRING);
const bytes = notNull(BYTES);
const stats = row({ _MIN_VALUES: bytes, _MAX_VALUES: bytes, _NULL_COUNTS: list(BIGINT) });

// Java reads the leading fields of each record by position, so their order is part of the format.

export const MANIFEST_LIST_FIELDS = row({
  _VERSION: int,
  _FILE_NAME: text,
  _FILE_SIZE: long,
  _NUM_ADDED_FILES: long,
  _NUM_DELETED_FILES: long,
  _PARTITION_STATS: stats,
  _SCHEMA_ID: long,
}).fields;

export const MANIFEST_FIELDS = row({
  _VERSION: int,
  _KIND: int,
  _PARTITION: bytes,
  _BUCKET: int,
  _TOTAL_BUCKETS: int,
  _FILE: row({
    _FILE_NAME: text,
    _FILE_SIZE: long,
    _ROW_COUNT: long,
    _MIN_KEY: bytes,
    _MAX_KEY: bytes,
    _KEY_STATS: stats,
    _VALUE_STATS: stats,
    _MIN_SEQUENCE_NUMBER: long,
    _MAX_SEQUENCE_NUMBER: long,
    _SCHEMA_ID: long,
    _LEVEL: int,
    _EXTRA_FILES: notNull(list(text)),
    _CREATION_TIME: TIMESTAMP_MILLIS,
    _DELETE_ROW_COUNT: BIGINT,
    _EMBEDDED_FILE_INDEX: BYTES,
    _FILE_SOURCE: INT,
    _VALUE_STATS_COLS: list(text),
    _EXTERNAL_PATH: STRING,
    _FIRST_ROW_ID: BIGINT,
    _WRITE_COLS: list(text),
  }),
}).fields;

export const INDEX_MANIFEST_FIELDS = row({
  _VERSION: int,
  _KIND: int,
  _PARTITION: bytes,
  _BUCKET: int,
  _INDEX_TYPE: text,
  _FILE_NAME: text,
  _FILE_SIZE: long,
  _ROW_COUNT: long,
  _DELETIONS_VECTORS_RANGES: list({ ...row({ f0: text, f1: int, f2: int, _CARDINALITY: BIGINT }), nullable: true }),
  _EXTERNAL_PATH: STRING,
}).fields;
