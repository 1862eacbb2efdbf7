import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchLake } from '../../../../test/support/scratch-lake.js';

async function lakeWith(columns: string) {
  const lake = await scratchLake();
  await lake.sql(`SET TimeZone = 'UTC'; CREATE TABLE t (${columns})`);
  const copy = (line: string, options = '') => {
    writeFileSync(join(lake.folder, 'in.csv'), `${line}\n`);
    return lake.sql(`COPY t FROM ? (HEADER false${options})`, [join(lake.folder, 'in.csv')]);
  };
  return { ...lake, copy, texts: () => lake.sql('SELECT COLUMNS(*)::VARCHAR FROM t') };
}

test('COPY refuses too large a number and a bad instant, and takes an infinity', async () => {
  const { copy, texts } = await lakeWith('f FLOAT, z TIMESTAMP_LTZ');
  await expect(copy('3.4e39,2024-01-01')).rejects.toThrow('too large');
  await expect(copy('1,soon')).rejects.toThrow('soon');
  await copy('inf,2024-01-01 10:00:00+02');
  expect(await texts()).toEqual([['inf', '2024-01-01 08:00:00+00']]);
});

test('TIMESTAMPFORMAT applies to every kind of timestamp, and keeps nanoseconds', async () => {
  const { copy, texts, sql } = await lakeWith(
    'a TIMESTAMP, b TIMESTAMP(9), c TIMESTAMP_LTZ, d TIMESTAMP_LTZ(9) PRIMARY KEY',
  );
  const line = (text: string) => Array(4).fill(text).join();
  await sql("INSERT INTO t (d) VALUES ('2024-02-01 10:00:00.123456789')");
  await copy(line('01/02/2024 10:00:00.123456789'), ", TIMESTAMPFORMAT '%d/%m/%Y %H:%M:%S.%n'");
  const micros = '2024-02-01 10:00:00.123456';
  expect(await texts()).toEqual([[micros, `${micros}789`, `${micros}+00`, `${micros}+00`]]);
  await sql('TRUNCATE t');
  await copy(line('01/02/2024 10:00+02'), ", TIMESTAMPFORMAT '%d/%m/%Y %H:%M%z'");
  const eight = '2024-02-01 08:00:00';
  expect(await texts()).toEqual([[eight, eight, `${eight}+00`, `${eight}+00`]]);
  await expect(copy(line('2024.1+02'), ", TIMESTAMPFORMAT '%Y.%n%z'")).rejects.toThrow('would lose the nanoseconds');
});

test("COPY cuts a Parquet file's nanoseconds before 1970", async () => {
  const { sql, texts, folder } = await lakeWith('a TIMESTAMP');
  const file = join(folder, 'in.parquet');
  await sql("COPY (SELECT '1969-12-31 23:59:59.9999999'::TIMESTAMP_NS) TO ?", [file]);
  await sql('COPY t FROM ?', [file]);
  expect(await texts()).toEqual([['1969-12-31 23:59:59.999999']]);
});
