import { type Clustering, requireField, type Table } from '@lochan/core/internal';
import { columnOf } from '../merge-engines/row-columns.js';

/** Some 16 million cells: far finer than any row group, and few enough bits for a short expression. */
const CURVE_BITS = 24;

/** Bit `b` of axis 0 comes first, then that of axis 1, from the highest bit down. */
function interleaved(axes: readonly string[], bits: number): string {
  const terms = axes.flatMap((axis, a) =>
    Array.from({ length: bits }, (_, b) => `(((${axis} >> ${b}) & 1) << ${b * axes.length + axes.length - 1 - a})`),
  );
  return terms.join(' + ');
}

/** Turns and mirrors each cell's coordinates, level by level, so that the Gray code of their bits is Hilbert's index. */
function hilbertRows(cells: string, axes: readonly string[], bits: number): string {
  const [first] = axes;
  let rows = cells;
  for (let level = bits - 1; level > 0; level--) {
    const below = 2 ** level - 1;
    for (const axis of axes) {
      const isUpper = `(${axis} & ${below + 1}) <> 0`;
      const swap = `(xor(${first}, ${axis}) & ${below})`;
      const changes = [`xor(${first}, CASE WHEN ${isUpper} THEN ${below} ELSE ${swap} END) AS ${first}`];
      if (axis !== first) changes.push(`xor(${axis}, CASE WHEN ${isUpper} THEN 0 ELSE ${swap} END) AS ${axis}`);
      rows = `SELECT * REPLACE (${changes.join(', ')}) FROM (${rows})`;
    }
  }
  rows = `SELECT *, ${interleaved(axes, bits)} AS _curve FROM (${rows})`;
  for (let shift = 1; shift < bits * axes.length; shift *= 2)
    rows = `SELECT * REPLACE (xor(_curve, _curve >> ${shift}) AS _curve) FROM (${rows})`;
  return rows;
}

/** The rows of a query in the engine's columns, in clustered order. */
export function clusteredRows(table: Table, { strategy, fields }: Clustering, sql: string): string {
  const order = fields.map(({ name }) => `${columnOf(table, requireField(table.schema.fields, name))} ASC NULLS FIRST`);
  if (strategy === 'order' || fields.length === 1) return `SELECT * FROM (${sql}) ORDER BY ${order.join(', ')}`;
  const bits = Math.max(1, Math.floor(CURVE_BITS / fields.length));
  const axes = fields.map((_, i) => `_axis${i}`);
  // A value's rank stands for it, so that each column weighs the same whatever its type, range or skew.
  const ranks = order.map(
    (by, i) => `((rank() OVER (ORDER BY ${by}) - 1) << ${bits}) // count(*) OVER () AS ${axes[i]}`,
  );
  const cells = `SELECT *, ${ranks.join(', ')} FROM (${sql})`;
  const placed =
    strategy === 'hilbert'
      ? hilbertRows(cells, axes, bits)
      : `SELECT *, ${interleaved(axes, bits)} AS _curve FROM (${cells})`;
  return `SELECT * EXCLUDE (${axes.join(', ')}, _curve) FROM (${placed}) ORDER BY _curve, ${order.join(', ')}`;
}
