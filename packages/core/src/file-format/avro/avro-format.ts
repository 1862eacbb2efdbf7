import { ByteSink } from '../../base/bytes/byte-sink.js';
import { ByteSource, Malformed, toDamagedFileError } from '../../base/bytes/byte-source.js';
import { TableOptions } from '../../schema/options/table-options.js';
import { avroCodecName } from '../avro-container/block-codec.js';
import { joinContainers, startContainer } from '../avro-container/container.js';
import type { ColumnBatch } from '../column.js';
import { columnAs } from '../column-datums.js';
import type { FileFormat } from '../file-format.js';
import { openContainer } from './container-file.js';
import { recordDecoder } from './decoders.js';
import { describeRecord } from './describe-schema.js';
import { recordEncoder } from './encoders.js';
import { parseSchema } from './parse-schema.js';
import { avroSchemaOf } from './write-schema.js';

const BLOCK_BYTES = 256 * 1024;
const BATCH_BYTES = 4 << 20;
const BATCH_ROWS = 65_536;
const PIECE_BYTES = 8 << 20;

/** Reads and writes the data files of `'file.format' = 'avro'` as Java Paimon does. */
export const avroFormat: FileFormat = {
  name: 'avro',

  async describe(file) {
    try {
      return describeRecord(parseSchema((await openContainer(file)).schema), file.path);
    } catch (error) {
      throw toDamagedFileError(error, file.path);
    }
  },

  async *read(file, fields, _options, range) {
    try {
      const container = await openContainer(file);
      const decoder = recordDecoder(parseSchema(container.schema), fields);
      let rows = 0;
      let bytes = 0;
      const takeBatch = (): ColumnBatch => {
        const column = columnAs('row', decoder.take());
        if (column.nulls) throw new Malformed('a whole record is null');
        rows = 0;
        bytes = 0;
        return { rowCount: column.length, columns: column.members };
      };
      for await (const block of container.blocks(range)) {
        const source = new ByteSource(new Uint8Array(block.bytes.buffer, block.bytes.byteOffset, block.bytes.length));
        for (let i = 0; i < block.recordCount; i++) {
          const start = source.at;
          decoder.read(source);
          bytes += source.at - start;
          if (++rows === BATCH_ROWS || bytes >= BATCH_BYTES) yield takeBatch();
        }
        if (source.remaining > 0) throw new Malformed('a block is longer than its records');
      }
      if (rows > 0) yield takeBatch();
    } catch (error) {
      throw toDamagedFileError(error, file.path);
    }
  },

  async *write(batches, fields, options) {
    const codec = avroCodecName(options['avro.codec'] ?? options['file.compression'] ?? 'zstd');
    const level = new TableOptions(options).get('file.compression.zstd-level');
    const container = await startContainer(JSON.stringify(avroSchemaOf(fields)), codec, level);
    yield container.header;
    const sink = new ByteSink();
    let records = 0;
    for await (const batch of batches) {
      const encode = recordEncoder(fields, batch.columns, sink);
      for (let row = 0; row < batch.rowCount; row++) {
        encode(row);
        records++;
        if (sink.length < BLOCK_BYTES) continue;
        yield container.block(records, sink.written());
        sink.length = 0;
        records = 0;
      }
    }
    if (records > 0) yield container.block(records, sink.take());
  },

  pieces: { size: () => PIECE_BYTES, join: joinContainers },
};
