import { escapeControlCharacters, paint } from './terminal.js';
import { textWidth, wrap } from './text-width.js';

export type TextRow = readonly (string | null)[];

export interface TableColumn {
  readonly name: string;
  readonly alignRight: boolean;
}

/** Draws a result piece by piece. */
export interface TableLayout {
  readonly head: string;
  row(values: TextRow): string;
  readonly foot: string;
}

/** A column is not wrapped to fewer cells than this. */
const NARROWEST = 12;

const linesOf = (value: string | null) => (value === null ? ['NULL'] : escapeControlCharacters(value).split('\n'));
const widthOf = (value: string | null) => linesOf(value).reduce((most, line) => Math.max(most, textWidth(line)), 1);
const sum = (numbers: readonly number[]) => numbers.reduce((total, number) => total + number, 0);

/** Narrows the widest text columns until all fit. Undefined if they cannot. */
function fitWidths(columns: readonly TableColumn[], natural: readonly number[], window: number): number[] | undefined {
  const room = window - 3 * natural.length - 1;
  for (let cap = Math.min(Math.max(...natural, NARROWEST), room); cap >= NARROWEST; cap -= 1) {
    const widths = natural.map((width, at) => (columns[at]?.alignRight ? width : Math.min(width, cap)));
    if (sum(widths) <= room) return widths;
  }
  return sum(natural) <= room ? [...natural] : undefined;
}

function grid(columns: readonly TableColumn[], widths: readonly number[], wraps: boolean): TableLayout {
  const bar = paint('dim', '│');
  const rule = (left: string, middle: string, right: string) =>
    `${paint('dim', left + widths.map((width) => '─'.repeat(width + 2)).join(middle) + right)}\n`;
  const draw = (values: TextRow, isHeader: boolean) => {
    const cells = values.map((value, at) =>
      wraps && !columns[at]?.alignRight
        ? linesOf(value).flatMap((line) => wrap(line, widths[at] ?? 1))
        : linesOf(value),
    );
    const height = Math.max(...cells.map((cell) => cell.length));
    let text = '';
    for (let line = 0; line < height; line += 1) {
      for (const [at, cell] of cells.entries()) {
        const part = cell[line] ?? '';
        const padding = ' '.repeat(Math.max(0, (widths[at] ?? 0) - textWidth(part)));
        const styled = isHeader ? paint('bold', part) : values[at] === null ? paint('dim', part) : part;
        text += `${bar} ${columns[at]?.alignRight ? padding + styled : styled + padding} `;
      }
      text += `${bar}\n`;
    }
    return text;
  };
  const names = columns.map((column) => column.name);
  return {
    head: rule('┌', '┬', '┐') + draw(names, true) + rule('├', '┼', '┤'),
    row: (values) => draw(values, false),
    foot: rule('└', '┴', '┘'),
  };
}

/** One line a value, for results with more columns than the window can hold. */
function records(columns: readonly TableColumn[], window: number): TableLayout {
  const names = columns.map(({ name }) => escapeControlCharacters(name).replaceAll('\n', ' '));
  const nameWidth = Math.max(...names.map(textWidth));
  let count = 0;
  const row = (values: TextRow) => {
    const lines = values.flatMap((value, at) =>
      linesOf(value)
        .flatMap((line) => wrap(line, Math.max(NARROWEST, window - nameWidth - 3)))
        .map((part, line) => {
          const name = line === 0 ? (names[at] ?? '') : '';
          const label = paint('bold', name) + ' '.repeat(nameWidth - textWidth(name));
          return `${label} ${paint('dim', '│')} ${value === null ? paint('dim', part) : part}\n`;
        }),
    );
    count += 1;
    return `${paint('dim', `── row ${count} `.padEnd(Math.min(window, 40), '─'))}\n${lines.join('')}`;
  };
  return { head: '', row, foot: '' };
}

/** Takes the columns' widths from the first rows. Long values are wrapped to fit `window`, and never cut. */
export function layOutTable(columns: readonly TableColumn[], first: readonly TextRow[], window?: number): TableLayout {
  const natural = columns.map(({ name }, at) =>
    first.reduce((most, row) => Math.max(most, widthOf(row[at] ?? null)), widthOf(name)),
  );
  if (window === undefined) return grid(columns, natural, false);
  const widths = fitWidths(columns, natural, window);
  return widths ? grid(columns, widths, true) : records(columns, window);
}
