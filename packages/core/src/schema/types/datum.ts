/**
 * One value in metadata: a key, a partition value, a statistic, a literal of a filter, a cell of a system table.
 *
 * | Type | Datum |
 * |---|---|
 * | BOOLEAN | boolean |
 * | TINYINT, SMALLINT, INT, FLOAT, DOUBLE | number |
 * | DATE, TIME | number: days since 1970, milliseconds since midnight |
 * | BIGINT, DECIMAL | bigint; a decimal is unscaled |
 * | TIMESTAMP, TIMESTAMP_LTZ | bigint: nanoseconds since 1970 |
 * | CHAR, VARCHAR | string |
 * | BINARY, VARBINARY | Uint8Array |
 * | ARRAY, ROW | an array of the elements, or of the members in order |
 * | MAP, MULTISET | an array of [key, value] arrays |
 */
export type Datum = null | boolean | number | bigint | string | Uint8Array | readonly Datum[];

/** JavaScript orders UTF-16 units, which puts surrogates below U+E000; Paimon orders UTF-8 bytes. */
function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const left = a.charCodeAt(i);
    const right = b.charCodeAt(i);
    if (left !== right) return codePointRank(left) - codePointRank(right);
  }
  return a.length - b.length;
}

function codePointRank(unit: number): number {
  return unit >= 0xd800 && unit <= 0xdfff ? unit + 0x10000 : unit;
}

/** Paimon's order of two values of one type: nulls first, text and bytes by unsigned bytes, NaN last. */
export function compareDatums(a: Datum, b: Datum): number {
  if (a === null || b === null) return Number(a !== null) - Number(b !== null);
  if (typeof a === 'string') return compareText(a, b as string);
  if (a instanceof Uint8Array) return Buffer.compare(a, b as Uint8Array);
  if (typeof a === 'object') return compareRows(a, b as readonly Datum[]);
  if (a < b) return -1;
  if (a > b) return 1;
  return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

export function compareRows(a: readonly Datum[], b: readonly Datum[]): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const order = compareDatums(a[i] ?? null, b[i] ?? null);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}
