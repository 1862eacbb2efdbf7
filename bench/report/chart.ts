import type { Results } from '../measure/results.js';
import { type ContenderName, contenderTitles } from '../measure/workloads.js';
import { type Comparison, compare, showNumber } from './comparison.js';

const series: [ContenderName, string][] = [
  ['lochan', '#0b7285'],
  ['java', '#e8590c'],
  ['rust', '#f2b134'],
  ['floor', '#adb5bd'],
];
const panel = { width: 290, height: 122, label: 78, longestBar: 135, rowHeight: 21 };
const margin = 18;
const columns = 3;

const text = (x: number, y: number, content: string, attributes = '') =>
  `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;

const duration = (millis: number) => (millis < 1000 ? `${showNumber(millis)} ms` : `${showNumber(millis / 1000)} s`);

/** Each workload has a scale of its own, from zero. */
function drawPanel({ workload, millis }: Comparison, index: number): string {
  const bars = series.flatMap(([name, colour]) => (millis[name] ? [{ name, colour, time: millis[name] }] : []));
  const longest = Math.max(...bars.map(({ time }) => time));
  const rows = bars.flatMap(({ name, colour, time }, row) => {
    const y = 10 + row * panel.rowHeight;
    const width = Math.max(1, Math.round((time / longest) * panel.longestBar));
    const weight = name === 'lochan' ? 'font-weight="bold"' : '';
    return [
      text(0, y + 12, contenderTitles[name], weight),
      `<rect x="${panel.label}" y="${y}" width="${width}" height="15" fill="${colour}"/>`,
      text(panel.label + width + 5, y + 12, duration(time), weight),
    ];
  });
  const x = margin + (index % columns) * panel.width;
  const y = margin + 44 + Math.floor(index / columns) * panel.height;
  const title = text(0, 0, workload.title, 'font-size="13" font-weight="bold"');
  return [`<g transform="translate(${x} ${y})">`, title, ...rows, '</g>'].join('\n');
}

/** The workloads on which a peer ran, but for the many everyday ones, as an SVG image. Undefined if there are none. */
export function chart(results: Results): string | undefined {
  const raced = compare(results).filter(({ lead, workload }) => lead !== undefined && workload.suite !== 'everyday');
  if (raced.length === 0) return undefined;
  const width = 2 * margin + columns * panel.width;
  const height = margin + 36 + Math.ceil(raced.length / columns) * panel.height;
  const orders = `${showNumber(results.scale * 10)} M orders`;
  const caption = `Median time on ${orders}; shorter is faster. The floor is DuckDB on plain Parquet.`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#212529">`,
    `<title>${caption}</title>`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    text(margin, margin + 10, caption, 'font-size="14"'),
    ...raced.map(drawPanel),
    '</svg>\n',
  ].join('\n');
}
