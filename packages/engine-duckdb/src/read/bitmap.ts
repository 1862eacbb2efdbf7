/** One bit for each row of a file, in the order of DuckDB's BIT type: the first row is the highest bit of byte 0. */
export type Bitmap = Uint8Array;

/** The size in bytes of a bitmap with one bit for each row. */
export function bitmapBytes(rowCount: number): number {
  return Math.ceil(rowCount / 8);
}

/** Sets the bits of these rows. */
export function markRows(bitmap: Bitmap, positions: ArrayLike<number>): Bitmap {
  for (let i = 0; i < positions.length; i++) {
    const position = positions[i] as number;
    bitmap[position >>> 3] = (bitmap[position >>> 3] as number) | (0x80 >> (position & 7));
  }
  return bitmap;
}

/** Remembers a function of bitmaps, which never change once they are in use. */
function remembered<T>(compute: (bitmap: Bitmap) => T): (bitmap: Bitmap) => T {
  const results = new WeakMap<Bitmap, T>();
  return (bitmap) => {
    const result = results.get(bitmap) ?? compute(bitmap);
    results.set(bitmap, result);
    return result;
  };
}

const BITS_IN_BYTE = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll('0', '').length);

/** How many rows are marked. */
export const countMarked = remembered((bitmap) => {
  let count = 0;
  for (let i = 0; i < bitmap.length; i++) count += BITS_IN_BYTE[bitmap[i] as number] as number;
  return count;
});

/** Marks the other rows, and the unused bits of the last byte. */
export const inverted = remembered((bitmap): Bitmap => {
  const result = new Uint8Array(bitmap.length);
  for (let i = 0; i < bitmap.length; i++) result[i] = ~(bitmap[i] as number);
  return result;
});
