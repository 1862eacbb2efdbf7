import { containsType, INT, isFineTimestamp, STRING } from '@lochan/core/internal';
import { expect, test } from 'vitest';
import { ALL_FIELDS, ALL_TYPES_QUERY, array, map, row, time, timestamp, zoned } from './all-types.js';
import { openScratchFiles } from './scratch-files.js';

const { write, scan, texts } = await openScratchFiles();

const CODECS = {
  parquet: ['none', 'snappy', 'gzip', 'zstd', 'lz4'],
  orc: ['none', 'snappy', 'zlib', 'zstd', 'lz4'],
};
const CASES = Object.entries(CODECS).flatMap(([format, codecs]) => codecs.map((codec) => [format, codec]));

test.each(CASES)('every type comes back from %s with %s', async (format, codec) => {
  const path = await write(ALL_TYPES_QUERY, ALL_FIELDS, format, { 'file.compression': codec });
  expect(await texts(await scan(path, ALL_FIELDS))).toEqual(await texts(ALL_TYPES_QUERY));
});

test.each(['null', 'deflate', 'snappy', 'zstd'])('every type that Avro has comes back with %s', async (codec) => {
  const kept = ALL_FIELDS.filter((field) => !containsType(field.type, isFineTimestamp));
  const query = `SELECT ${kept.map((field, at) => `c${field.id} AS c${at}`).join(', ')} FROM (${ALL_TYPES_QUERY})`;
  const path = await write(query, kept, 'avro', { 'file.compression': codec });
  expect(await texts(await scan(path, kept))).toEqual(await texts(query));
});

test.each(['parquet', 'orc'])('many rows keep their order in %s, and a filter finds one', async (format) => {
  const fields = row([0, 'k', INT], [1, 'text', STRING], [2, 'fine', array(timestamp(9))]).fields;
  const query = `SELECT (-k)::INT c0, CASE WHEN k % 7 > 0 THEN repeat('é', k % 20) || k END c1,
    [k::HUGEINT * 1000003001, NULL][:k % 3] c2 FROM range(130000) t(k) ORDER BY k DESC`;
  const rows = await scan(await write(query, fields, format), fields);
  const digest = (from) =>
    texts(`SELECT sum(hash(numbered::VARCHAR)) FROM (SELECT *, row_number() OVER () FROM (${from})) numbered`);
  expect(await digest(rows)).toEqual(await digest(query));
  expect(await texts(`SELECT c1 FROM (${rows}) WHERE c0 = -41`)).toEqual([['é41']]);
});

test.each(['parquet', 'orc', 'avro'])('an infinite timestamp is refused in %s', async (format) => {
  const writing = write(`SELECT 'infinity'::TIMESTAMP c0`, row([0, 'at', timestamp(3)]).fields, format);
  await expect(writing).rejects.toThrow('infinite timestamp');
});

test('Parquet columns have the physical types, annotations and ids that Paimon gives them', async () => {
  const { fields } = row([0, 't', time(3)], [1, 'z', zoned(3)], [2, 'm', map(STRING, timestamp(9))]);
  const path = await write('SELECT NULL c0, NULL c1, NULL c2', fields);
  const columns = `name, type, converted_type, field_id, logical_type LIKE '%isAdjustedToUTC=1%'`;
  expect(await texts(`SELECT ${columns} FROM parquet_schema('${path}') WHERE type NOT NULL`)).toEqual([
    ['t', 'INT32', 'TIME_MILLIS', '0', 'true'],
    ['z', 'INT64', 'TIMESTAMP_MILLIS', '1', 'true'],
    ['key', 'BYTE_ARRAY', 'UTF8', '536868862', null],
    ['value', 'INT96', null, '536872960', null],
  ]);
});
