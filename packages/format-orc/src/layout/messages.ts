// The field numbers and enumerations of the ORC specification's metadata.

export const MAGIC = 'ORC';

export const POSTSCRIPT = {
  footerLength: 1,
  compression: 2,
  chunkSize: 3,
  version: 4,
  metadataLength: 5,
  writerVersion: 6,
  magic: 8000,
} as const;

/** The writer's name in the footer of a file that Lochan wrote. */
export const SOFTWARE = 'Lochan';

export const FOOTER = {
  headerLength: 1,
  contentLength: 2,
  stripes: 3,
  types: 4,
  userMetadata: 5,
  rowCount: 6,
  statistics: 7,
  rowIndexStride: 8,
  encryption: 10,
  calendar: 11,
  softwareVersion: 12,
} as const;

export const STRIPE = { offset: 1, indexLength: 2, dataLength: 3, footerLength: 4, rowCount: 5 } as const;
export const STRIPE_FOOTER = { streams: 1, encodings: 2, writerZone: 3 } as const;
export const STREAM = { kind: 1, column: 2, length: 3 } as const;
export const ENCODING = { kind: 1, dictionarySize: 2 } as const;
export const TYPE = { kind: 1, children: 2, names: 3, length: 4, precision: 5, scale: 6, attributes: 7 } as const;
export const ENCRYPTION = { variants: 3 } as const;
export const PAIR = { name: 1, value: 2 } as const;
export const STATISTICS = { valueCount: 1, hasNull: 10 } as const;

export const StreamKind = { present: 0, data: 1, length: 2, dictionary: 3, secondary: 5 } as const;
export const EncodingKind = { direct: 0, dictionary: 1, directV2: 2, dictionaryV2: 3 } as const;
export const Calendar = { hybrid: 1, proleptic: 2 } as const;

/** In the order of their numbers. */
export const TYPE_KINDS = [
  'boolean',
  'tinyint',
  'smallint',
  'int',
  'bigint',
  'float',
  'double',
  'string',
  'binary',
  'timestamp',
  'list',
  'map',
  'struct',
  'union',
  'decimal',
  'date',
  'varchar',
  'char',
  'instant',
] as const;

export type TypeKind = (typeof TYPE_KINDS)[number];
