import type { ByteWriter } from '../protocol/byte-writer.js';

/** For each byte, what stands for it, if not itself. */
export type Escapes = readonly (string | undefined)[];

/** Builds a lookup table from each byte to its escape sequence, if it has one. */
export function escapes(replacements: Readonly<Record<string, string>>): Escapes {
  return Array.from({ length: 256 }, (_, byte) => replacements[String.fromCharCode(byte)]);
}

/** Whether a byte written since `start` has an entry in the table. */
export function needsEscape(out: ByteWriter, start: number, table: Escapes): boolean {
  const { bytes, length } = out;
  for (let at = start; at < length; at++) if (table[bytes[at] as number] !== undefined) return true;
  return false;
}

/** Escapes, in place, what has been written since `start`, and puts `quote` around it. */
export function escapeSince(out: ByteWriter, start: number, table: Escapes, quote = ''): void {
  let growth = quote.length * 2;
  const end = out.length;
  for (let at = start; at < end; at++) growth += (table[out.bytes[at] as number]?.length ?? 1) - 1;
  if (growth === 0) return;
  out.reserve(growth);
  const { bytes } = out;
  out.length += growth;
  let to = out.length;
  if (quote) bytes[--to] = quote.charCodeAt(0);
  for (let at = end - 1; at >= start; at--) {
    const byte = bytes[at] as number;
    const replacement = table[byte];
    if (replacement === undefined) bytes[--to] = byte;
    else for (let i = replacement.length - 1; i >= 0; i--) bytes[--to] = replacement.charCodeAt(i);
  }
  if (quote) bytes[start] = quote.charCodeAt(0);
}
