import { required, sumOf } from '@lochan/core/internal';
import { writeFooter } from './footer.js';
import { CHUNK, COLUMN, FILE, ROW_GROUP } from './metadata.js';
import { recodePages } from './recode-pages.js';
import { ThriftStruct } from './thrift.js';

function storedBytes(group: ThriftStruct): number {
  return sumOf(group.structs(ROW_GROUP.columns), (chunk) =>
    required(chunk.struct(CHUNK.column)?.number(COLUMN.compressedSize)),
  );
}

/**
 * Plans how to split a Parquet file between row groups: into the fewest pieces of about equal size, each of at most
 * `mostBytes` and on average at most `meanBytes`. Undefined if one row group is too large.
 */
export function planFileSplit(
  metadata: ThriftStruct,
  meanBytes: number,
  mostBytes: number,
): ThriftStruct[][] | undefined {
  const groups = metadata.structs(FILE.rowGroups);
  const total = sumOf(groups, storedBytes);
  if (total <= mostBytes) return groups.length > 0 ? [groups] : [];
  const share = total / Math.ceil(total / meanBytes);
  const pieces: ThriftStruct[][] = [];
  let filled = Number.POSITIVE_INFINITY;
  for (const group of groups) {
    const size = storedBytes(group);
    if (size > mostBytes) return undefined;
    if (filled >= share || filled + size > mostBytes) {
      pieces.push([]);
      filled = 0;
    }
    pieces.at(-1)?.push(group);
    filled += size;
  }
  return pieces;
}

/**
 * Copies some of a file's row groups, without decoding them, to a file of their own, and gives its metadata. It edits
 * their offsets.
 */
export async function copyRowGroups(
  source: string,
  metadata: ThriftStruct,
  groups: readonly ThriftStruct[],
  target: string,
): Promise<ThriftStruct> {
  const rowCount = sumOf(groups, (group) => required(group.number(ROW_GROUP.rowCount)));
  const piece = new ThriftStruct(metadata.fields).setInt64(FILE.rowCount, rowCount).setStructs(FILE.rowGroups, groups);
  for (const group of groups) group.remove(ROW_GROUP.ordinal);
  writeFooter(target, await recodePages(source, target, piece, () => undefined));
  return piece;
}
