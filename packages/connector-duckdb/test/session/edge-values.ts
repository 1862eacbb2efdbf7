/** A value as SQL and, if a program can give it, as JavaScript; and its exact text once a column of the type stores it. */
export interface EdgeValue {
  readonly type: string;
  readonly sql: string;
  readonly stored: string;
  readonly js?: unknown;
}

const edge = (type: string, sql: string, stored: string, js?: unknown): EdgeValue => ({ type, sql, stored, js });
const text = (type: string, value: string, stored: string) => edge(type, `'${value}'`, stored, value);

export const ZONE = 'America/New_York';
const FINE = '2024-01-01 00:00:00.123456789';
const NANOS = '1704067200123456789';

/** The session's zone is ZONE. Timestamps finer than microseconds are stored as nanoseconds since 1970. */
export const ACCEPTED: readonly EdgeValue[] = [
  edge('BOOLEAN', '2', 'true'),
  text('BOOLEAN', 'f', 'false'),
  edge('TINYINT', '-128', '-128', -128),
  edge('INT', '2.5', '3'),
  edge('INT', '2.5e0', '2'),
  text('INT', '007', '7'),
  edge('BIGINT', '-9223372036854775808', '-9223372036854775808', -(2n ** 63n)),
  edge('DECIMAL(10, 2)', '1.005', '1.01', 1.005),
  edge('DECIMAL(10, 2)', '1.005e0', '1.00'),
  edge('DECIMAL(38, 20)', '1234567.1', '1234567.10000000000000000000', 1234567.1),
  edge('FLOAT', '26.370471', '26.370472'),
  edge('FLOAT', '26.370471e0', '26.37047', 26.370471),
  edge('FLOAT', "'NaN'", 'nan', Number.NaN),
  edge('DOUBLE', '-0e0', '-0.0', -0),
  edge('DOUBLE', '-0.0', '0.0'),
  edge('DOUBLE', "'-inf'", '-inf', Number.NEGATIVE_INFINITY),
  edge('STRING', '007.50', '7.50'),
  edge('STRING', '1e2', '100.0'),
  edge('STRING', 'true', 'true', true),
  text('STRING', 'a\0"\\😀', 'a\0"\\😀'),
  text('VARCHAR(2)', '😀😀', '😀😀'),
  edge('BYTES', "'\\xFF'", '\\xFF', Uint8Array.of(255)),
  edge('DATE', "'2024-01-31'", '2024-01-31', new Date('2024-01-31')),
  edge('DATE', "TIMESTAMPTZ '2024-01-31 02:00:00+00'", '2024-01-30', new Date('2024-01-31T02:00Z')),
  text('TIME(0)', '10:00:00.123456', '10:00:00'),
  edge('TIME(3)', "TIME '10:00:00.1239'", '10:00:00.123', 36_000_123_900n),
  text('TIMESTAMP(0)', '1969-12-31 23:59:59.9', '1969-12-31 23:59:59'),
  edge('TIMESTAMP(3)', "'2024-03-10 02:30:00.5'", '2024-03-10 02:30:00.5', new Date('2024-03-10T02:30:00.5Z')),
  edge('TIMESTAMP', "TIMESTAMPTZ '2024-01-31 02:00:00+00'", '2024-01-30 21:00:00'),
  text('TIMESTAMP(7)', FINE, '1704067200123456700'),
  text('TIMESTAMP(9)', `${FINE}+02`, NANOS),
  text('TIMESTAMP_LTZ(3)', FINE, '2024-01-01 00:00:00.123-05'),
  edge('TIMESTAMP_LTZ', "'2024-01-31 02:00:00+00'", '2024-01-30 21:00:00-05', new Date('2024-01-31T02:00Z')),
  text('TIMESTAMP_LTZ(9)', `${FINE}+00`, NANOS),
  edge('TIMESTAMP_LTZ(9)', "TIMESTAMPTZ '1800-01-01 00:00:00+00'", '-5364662400000000000', new Date('1800-01-01')),
  edge('ARRAY<DECIMAL(10, 2)>', '[1.005, 2, NULL]', '[1.01, 2.00, NULL]', [1.005, 2, null]),
  edge(
    'ARRAY<ROW<`a.(b)` MAP<STRING, ROW<z TIMESTAMP_LTZ>>, d DECIMAL(2, 1), s STRING>>',
    "[{'A.(b)': MAP {'k': {'z': TIMESTAMPTZ '2024-01-31 05:00:00+00'}}, 'd': 1.5, 's': {'x': 1}}]",
    "[{'a.(b)': {k={'z': '2024-01-31 00:00:00-05'}}, 'd': 1.5, 's': '{\\'x\\': 1}'}]",
  ),
  edge('ARRAY<TIMESTAMP_LTZ(9)>', `['${FINE}+00']`, `[${NANOS}]`, [`${FINE}+00`]),
  edge(
    'MAP<DATE, TIME>',
    "MAP {'2024-01-31': '10:00:00.5'}",
    "{2024-01-31='10:00:00.5'}",
    new Map([[new Date('2024-01-31'), 36_000_500_000n]]),
  ),
  edge(
    'ROW<a TIMESTAMP(0), b TIMESTAMP(9)>',
    `{'b': '${FINE}', 'a': '${FINE}'}`,
    `{'a': '2024-01-01 00:00:00', 'b': ${NANOS}}`,
    { a: new Date('2024-01-01T00:00:00.5Z'), b: FINE },
  ),
];

/** Values that no route may store. */
export const REFUSED: readonly EdgeValue[] = [
  edge('TINYINT', '128', '', 128),
  edge('FLOAT', '3.4e39', '', 3.4e39),
  edge('DECIMAL(4, 2)', '99.995', '', 99.995),
  text('VARCHAR(2)', 'abc', ''),
  text('FLOAT', '3.4e39', ''),
  text('DOUBLE', '-1e999', ''),
  text('DATE', 'infinity', ''),
  text('TIME', '24:00:00', ''),
  text('TIMESTAMP(9)', 'inf', ''),
  edge(
    'MAP<INT, INT>',
    "MAP {'1': 1, '01': 2}",
    '',
    new Map([
      ['1', 1],
      ['01', 2],
    ]),
  ),
  edge('ROW<a ROW<b INT>, c INT>', "{'a': {'b': 1, 'c': 2}}", '', { a: { b: 1, c: 2 } }),
  edge('ARRAY<INT NOT NULL>', '[1, NULL]', '', [1, null]),
];
