const MAGIC_32 = 1_581_511_376;
const MAGIC_64 = 1_681_511_377;

async function loadRoaring(): Promise<typeof import('roaring-wasm')> {
  const roaring = await import('roaring-wasm');
  await roaring.roaringLibraryInitialize();
  return roaring;
}

/** Whether a serialized deletion vector has the 64-bit format. */
export function isBitmap64(payload: Buffer): boolean {
  return payload.readInt32LE() === MAGIC_64;
}

function portableBytes(payload: Buffer): Buffer | undefined {
  if (payload.readInt32BE() === MAGIC_32) return payload.subarray(4);
  if (!isBitmap64(payload)) throw new Error('a deletion vector has an unknown magic number');
  const bitmapCount = payload.readBigInt64LE(4);
  if (bitmapCount === 0n) return undefined;
  if (bitmapCount > 1n || payload.readInt32LE(12) !== 0) throw new Error('a deletion vector marks a row past 2^32');
  return payload.subarray(16);
}

/** The ascending row positions in a deletion vector of either width. Bad bytes throw plain errors. */
export async function decodeBitmap(payload: Buffer, rowCount: number): Promise<Uint32Array> {
  const portable = portableBytes(payload);
  if (!portable) return new Uint32Array();
  const bitmap = (await loadRoaring()).RoaringBitmap32.deserialize(portable, 'portable');
  try {
    if (bitmap.size > 0 && bitmap.maximum() >= rowCount)
      throw new Error('a deletion vector marks a row past the end of its file');
    return bitmap.toUint32Array();
  } finally {
    bitmap.dispose();
  }
}

/** Serializes row positions as a deletion vector: in the 64-bit format if `wide`, else the 32-bit one. */
export async function encodeBitmap(positions: Uint32Array, wide: boolean): Promise<Buffer> {
  const head = Buffer.alloc(wide ? 16 : 4);
  if (wide) {
    head.writeInt32LE(MAGIC_64);
    head.writeBigInt64LE(1n, 4);
  } else head.writeInt32BE(MAGIC_32);
  const bitmap = new (await loadRoaring()).RoaringBitmap32(positions);
  try {
    bitmap.runOptimize();
    return Buffer.concat([head, bitmap.serialize('portable')]);
  } finally {
    bitmap.dispose();
  }
}
