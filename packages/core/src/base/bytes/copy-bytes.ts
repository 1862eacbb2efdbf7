/** Copies a range and gives the position after it. A loop beats making a view for short ranges. */
export function copyBytes(from: Uint8Array, start: number, end: number, to: Uint8Array, at: number): number {
  if (end - start > 48) to.set(from.subarray(start, end), at);
  else for (let i = start, k = at; i < end; i++) to[k++] = from[i] as number;
  return at + end - start;
}
