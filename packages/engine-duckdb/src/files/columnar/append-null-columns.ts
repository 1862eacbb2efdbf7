import { type Field, required } from '@lochan/core/internal';
import { type Footer, withFile, writeAt } from '../parquet/footer.js';
import { ELEMENT, FILE, ROW_GROUP } from '../parquet/metadata.js';
import { ChunkWriter } from './chunk-writer.js';
import { flattenSchema, storedMembers } from './stored-type.js';

/** Adds columns of NULLs after a Parquet file's pages. Gives the footer that the caller must then write. */
export function appendNullColumns(path: string, footer: Footer, fields: readonly Field[]): Footer {
  if (fields.length === 0) return footer;
  const { metadata } = footer;
  const { elements, leaves } = flattenSchema(storedMembers(fields));
  const schema = metadata.structs(FILE.schema);
  const root = required(schema[0]);
  root.setInt32(ELEMENT.childCount, required(root.number(ELEMENT.childCount)) + fields.length);
  metadata.setStructs(FILE.schema, [...schema, ...elements]).remove(FILE.columnOrders);
  let { offset } = footer;
  for (const group of metadata.structs(FILE.rowGroups)) {
    const chunks = leaves.map((leaf) => {
      const writer = new ChunkWriter(leaf);
      writer.addNulls(required(group.number(ROW_GROUP.rowCount)));
      const bytes = Buffer.concat(writer.pieces());
      const chunk = writer.finish(offset);
      offset = withFile(path, 'r+', (descriptor) => writeAt(descriptor, offset, bytes));
      return chunk;
    });
    group.setStructs(ROW_GROUP.columns, [...group.structs(ROW_GROUP.columns), ...chunks]);
    group.remove(ROW_GROUP.compressedSize);
  }
  return { metadata, offset };
}
