import { ByteSource } from '../bytes/byte-source.js';
import { LzOutput } from './lz-output.js';

const FAR = 16384;

/** A length field of zero goes on in the next bytes: 255 for each zero byte, and then the first other one. */
function readLength(source: ByteSource, command: number, mask: number): number {
  if (command & mask) return command & mask;
  for (let length = mask; ; length += 255) {
    const byte = source.byte();
    if (byte !== 0) return length + byte;
  }
}

/** Decodes LZO1X. What a small command means depends on how many literals came just before it. */
export function decompressLzo(bytes: Uint8Array, limit: number): Uint8Array {
  const source = new ByteSource(bytes);
  const output = new LzOutput(limit);
  let literals = 0;
  if ((bytes[0] ?? 0) > 17) {
    literals = source.byte() - 17;
    output.literals(source, literals);
  }
  for (;;) {
    const command = source.byte();
    if (command >= 64) {
      output.repeat((source.byte() << 3) + ((command >>> 2) & 7) + 1, (command >>> 5) + 1);
      literals = command & 3;
    } else if (command >= 16) {
      const near = command >= 32;
      const length = readLength(source, command, near ? 31 : 7) + 2;
      const word = source.byte() | (source.byte() << 8);
      const distance = (word >>> 2) + (near ? 1 : FAR + ((command & 8) << 11));
      if (!near && distance === FAR) return output.finish();
      output.repeat(distance, length);
      literals = word & 3;
    } else if (literals === 0) {
      literals = readLength(source, command, 15) + 3;
    } else {
      output.repeat((source.byte() << 2) + (command >>> 2) + (literals < 4 ? 1 : 2049), literals < 4 ? 2 : 3);
      literals = command & 3;
    }
    output.literals(source, literals);
  }
}
