import type { Results } from '../measure/results.js';
import { type ContenderName, contenderNames, contenderTitles, sizeLimit } from '../measure/workloads.js';
import { type Comparison, compare, ratio, showNumber } from './comparison.js';

function table(header: string[], rows: string[][]): string {
  const rule = header.map((_, column) => (column === 0 ? '---' : '---:'));
  return [header, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function withTarget(value: number | undefined, sign: '≥' | '≤', target: number | undefined): string {
  if (value === undefined || target === undefined) return showNumber(value);
  const isMet = sign === '≥' ? value >= target : value <= target;
  return `${showNumber(value)} (${isMet ? '' : '**missed** '}${sign} ${target})`;
}

const megabytes = (bytes: number | undefined) => showNumber(ratio(bytes, 1e6));
const titleOf = ({ workload }: Comparison) => workload.title + (workload.floor ? ` (floor: ${workload.floor})` : '');

/** The results as tables. With `showTargets`, each ratio has its target in brackets, and a missed one is marked. */
export function markdownReport(results: Results, { showTargets = true } = {}): string {
  const showRatio = showTargets ? withTarget : showNumber;
  const comparisons = compare(results);
  const present = contenderNames.filter((name) => comparisons.some(({ millis }) => name in millis));
  const titles = present.map((name) => contenderTitles[name]);
  const each = (cell: (name: ContenderName) => string) => present.map(cell);

  const times = (heading: string, rows: Comparison[]) =>
    rows.length === 0
      ? []
      : [
          table(
            [heading, ...titles, 'Times faster than the faster peer', 'Times the floor'],
            rows.map((row) => [
              titleOf(row),
              ...each((name) => showNumber(row.millis[name])),
              showRatio(row.lead, '≥', row.workload.lead),
              showRatio(row.overFloor, '≤', row.workload.limit),
            ]),
          ),
        ];
  const everyday = comparisons.filter(({ workload }) => workload.suite === 'everyday');
  const others = comparisons.filter((row) => !everyday.includes(row));
  // The manual is spared a second long table.
  const memory = (showTargets ? comparisons : others)
    .map((row) => [titleOf(row), ...each((name) => megabytes(results.workloads[row.name]?.[name]?.peakBytes))])
    .filter((cells) => cells.slice(1).some(Boolean));
  const { tableBytes } = results;
  const size = [
    'Orders, after the load',
    ...each((name) => megabytes(tableBytes[name])),
    showRatio(ratio(tableBytes.lochan, tableBytes.java), '≤', sizeLimit),
  ];
  const versions = Object.entries(results.versions).map((entry) => entry.join(' '));
  const stolenPercent = Math.round((results.stolenShare ?? 0) * 100);
  const stolen = stolenPercent > 0 ? `, whose host took ${stolenPercent}% of the processor time` : '';

  const sections = [
    `\`${results.command}\` on ${results.date}, at scale ${results.scale}. ${results.hardware}${stolen}. ${versions.join(', ')}.`,
    ...times('Median, ms', others),
    ...times('Everyday work: median, ms', everyday),
    ...(memory.length > 0 ? [table(['Peak memory, MB', ...titles], memory)] : []),
    ...(tableBytes.lochan ? [table(['Size on disk, MB', ...titles, "Times Java's"], [size])] : []),
  ];
  return `${sections.join('\n\n')}\n`;
}
