import { BYTES, INT, STRING } from '@lochan/core/internal';
import { exactType } from '../../src/sql-text/sql-type.js';

export const type = (kind, more = {}) => ({ kind, nullable: true, ...more });
export const decimal = (precision, scale) => type('DECIMAL', { precision, scale });
export const timestamp = (precision) => type('TIMESTAMP', { precision });
export const zoned = (precision) => type('TIMESTAMP_LTZ', { precision });
export const time = (precision) => type('TIME', { precision });
export const array = (element) => type('ARRAY', { element });
export const map = (key, value) => type('MAP', { key, value });
export const row = (...members) => type('ROW', { fields: members.map(([id, name, type]) => ({ id, name, type })) });

const FIRST_NANO = '-62135596800000000000';
const LAST_NANO = '253402300799999999999';
const LONG_TEXT = `'naïve 湖 🌊 ' || repeat('x', 300)`;

/** Each column with its least, greatest, empty and an awkward value, as SQL. A row of NULLs follows them. */
const COLUMNS = [
  ['flag', type('BOOLEAN'), 'false', 'true', 'false', 'true'],
  ['tiny', type('TINYINT'), '-128', '127', '0', '-1'],
  ['small', type('SMALLINT'), '-32768', '32767', '0', '-1'],
  ['int', INT, '-2147483648', '2147483647', '0', '-1'],
  ['big', type('BIGINT'), '-9223372036854775808', '9223372036854775807', '0', '9007199254740993'],
  ['float', type('FLOAT'), `'-inf'`, `'3.4028235e38'`, `'-0.0'`, `'nan'`],
  ['double', type('DOUBLE'), `'-1.7976931348623157e308'`, `'inf'`, `'5e-324'`, `'nan'`],
  ['decimal 4', decimal(4, 2), '-99.99', '99.99', '0', '-0.01'],
  ['decimal 9', decimal(9, 0), '-999999999', '999999999', '0', '-1'],
  ['decimal 18', decimal(18, 18), `'-0.${'9'.repeat(18)}'`, `'0.${'9'.repeat(18)}'`, '0', `'-0.5'`],
  ['decimal 38', decimal(38, 2), `'-${'9'.repeat(36)}.99'`, `'${'9'.repeat(36)}.99'`, '0', '-0.01'],
  ['té"xt', STRING, `chr(0)`, `'twelve bytes'`, `''`, LONG_TEXT],
  ['bytes', BYTES, `'\\x00'`, `'${'\\xFF'.repeat(13)}'`, `''`, `'\\xC3\\x28'`],
  ['date', type('DATE'), `'0001-01-01'`, `'9999-12-31'`, `'1970-01-01'`, `'1582-10-10'`],
  ['time', time(3), `'00:00:00'`, `'23:59:59.999'`, `'00:00:00.001'`, `'12:30:00'`],
  ['ts0', timestamp(0), `'0001-01-01'`, `'9999-12-31 23:59:59'`, `'1970-01-01'`, `'1969-12-31 23:59:59'`],
  ['ts3', timestamp(3), `'0001-01-01'`, `'9999-12-31 23:59:59.999'`, `'1970-01-01'`, `'1969-12-31 23:59:58.999'`],
  ['ts6', timestamp(6), `'0001-01-01'`, `'9999-12-31 23:59:59.999999'`, `'epoch'`, `'1969-12-31 23:59:58.999999'`],
  ['ts9', timestamp(9), FIRST_NANO, LAST_NANO, '0', '-1000000001'],
  ['tz3', zoned(3), `'0001-01-01 00:00:00Z'`, `'9999-12-31 23:59:59.999Z'`, `'epoch'`, `'2024-03-10 02:30:00Z'`],
  ['tz6', zoned(6), `'0001-01-01 00:00:00Z'`, `'9999-12-31 23:59:59.999999Z'`, `'epoch'`, `'1900-01-01 00:00:00Z'`],
  ['tz9', zoned(9), FIRST_NANO, LAST_NANO, '2147483648', '1700000000123456789'],
  ['list', array(STRING), '[NULL]', `['a', NULL, ${LONG_TEXT}]`, '[]', `['']`],
  ['lists', array(array(timestamp(9))), '[NULL, []]', `[[${LAST_NANO}, NULL], [1]]`, '[]', '[[NULL]]'],
  [
    'map',
    map(STRING, time(3)),
    `MAP {'': NULL}`,
    `MAP {'b': '01:02:03.004', 'a': NULL}`,
    'MAP {}',
    `MAP {'é': '00:00'}`,
  ],
  ['bag', type('MULTISET', { element: timestamp(3) }), `MAP {'1969-01-01': 1}`, `MAP {'epoch': 9}`, 'MAP {}', 'NULL'],
  [
    'row',
    row([100, 'at', zoned(3)], [101, "it's", array(row([102, 'n', decimal(20, 1)], [103, 'fine', zoned(7)]))]),
    `{'at': NULL, 'it''s': NULL}`,
    `{'at': '2024-01-01 00:00:00.123Z', 'it''s': [{'n': -1.5, 'fine': 100}, NULL, {'n': NULL, 'fine': NULL}]}`,
    `{'at': NULL, 'it''s': []}`,
    `{'at': 'epoch', 'it''s': [NULL]}`,
  ],
];

export const ALL_FIELDS = COLUMNS.map(([name, type], id) => ({ id, name, type }));

/** Five rows, in exact types, with the columns c0, c1, ... */
export const ALL_TYPES_QUERY = [0, 1, 2, 3, 4]
  .map((row) => COLUMNS.map(([, type, ...values], at) => `CAST(${values[row] ?? 'NULL'} AS ${exactType(type)}) c${at}`))
  .map((values) => `SELECT ${values.join(', ')}`)
  .join(' UNION ALL ');
