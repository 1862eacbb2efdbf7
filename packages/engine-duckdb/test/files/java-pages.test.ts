import { STRING } from '@lochan/core/internal';
import { expect, test } from 'vitest';
import { readFooter, writeFooter } from '../../src/files/parquet/footer.js';
import { CODEC, COLUMN, PAGE } from '../../src/files/parquet/metadata.js';
import { recodePages } from '../../src/files/parquet/recode-pages.js';
import { ALL_FIELDS, ALL_TYPES_QUERY, row, timestamp } from './all-types.js';
import { openScratchFiles } from './scratch-files.js';

const { newPath, write, scan, texts } = await openScratchFiles();

async function recoded(source, choose) {
  const target = newPath('parquet');
  writeFooter(target, await recodePages(source, target, readFooter(source).metadata, choose));
  return target;
}

/** Puts each LZ4 block in Hadoop's frame, as Java does. */
function framed(source, damage = 0) {
  return recoded(source, (column) => {
    column.setInt32(COLUMN.codec, CODEC.HADOOP_LZ4);
    return (header, block) => {
      const size = header.number(PAGE.size);
      const frame = Buffer.alloc(8);
      frame.writeUInt32BE(size);
      frame.writeUInt32BE(block.length - damage, 4);
      return { stored: Buffer.concat([frame, block]), size };
    };
  });
}

test("Java's LZ4 is read", async () => {
  const path = await framed(await write(ALL_TYPES_QUERY, ALL_FIELDS, 'parquet', { 'file.compression': 'lz4' }));
  expect(await texts(await scan(path, ALL_FIELDS))).toEqual(await texts(ALL_TYPES_QUERY));
});

test('a broken LZ4 frame is damage to the named file', async () => {
  const { fields } = row([0, 'text', STRING]);
  const path = await framed(await write(`SELECT 'some text' c0`, fields, 'parquet', { 'file.compression': 'lz4' }), 3);
  await expect(scan(path, fields)).rejects.toMatchObject({
    code: 'file_damaged',
    message: expect.stringContaining(path),
  });
});

test.each([-1n, -2_147_483_649n, -86_399_999_999_999n])(
  'an INT96 whose nanosecond of the day is %s is exact',
  async (nanos) => {
    const { fields } = row([0, 'at', timestamp(9)]);
    const epoch = await write('SELECT 0 c0', fields, 'parquet', { 'file.compression': 'none' });
    const path = await recoded(epoch, () => (_, page) => {
      const stored = Buffer.from(page);
      stored.writeBigInt64LE(nanos, stored.length - 12);
      return { stored, size: stored.length };
    });
    expect(await texts(await scan(path, fields))).toEqual([[String(nanos)]]);
  },
);
