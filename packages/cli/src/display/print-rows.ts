import type { ResultColumn } from '@lochan/connector-duckdb';
import { asText, type ChunkStream } from '@lochan/connector-duckdb/internal';
import { isNumberType, jsonText } from '@lochan/engine-duckdb/internal';
import { Option } from 'commander';
import { layOutTable, type TableLayout, type TextRow } from './table-layout.js';
import { print } from './terminal.js';

export const OUTPUT_FORMATS = ['table', 'csv', 'json', 'jsonl'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

/** The --format flag of the commands that print rows. */
export const formatOption = () =>
  new Option('--format <format>', 'how rows are printed').choices(OUTPUT_FORMATS).default('table');

/** A table's widths come from this many rows, or from those that arrive before the result pauses this long. */
const MEASURED_ROWS = 10_000;
const PAUSE_MILLIS = 500;

/** Has DuckDB turn each value into the text that the format prints. */
export function projectionFor(format: OutputFormat): (value: string, column: ResultColumn) => string {
  return format.startsWith('json') ? (value, column) => jsonText(value, column.type) : asText;
}

function csvLine(values: TextRow): string {
  const field = (text: string) => (/[",\r\n]|^ | $|^$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return `${values.map((value) => (value === null ? '' : field(value))).join(',')}\n`;
}

function jsonObject(columns: readonly ResultColumn[]): (values: TextRow) => string {
  const taken = new Set<string>();
  const keys = columns.map(({ name }) => {
    let key = name;
    for (let copy = 1; taken.has(key); copy += 1) key = `${name}_${copy}`;
    taken.add(key);
    return `${JSON.stringify(key)}:`;
  });
  return (values) => `{${keys.map((key, at) => key + (values[at] ?? 'null')).join(',')}}`;
}

function layOut(format: OutputFormat, columns: readonly ResultColumn[], first: readonly TextRow[]): TableLayout {
  if (format === 'csv') return { head: csvLine(columns.map(({ name }) => name)), row: csvLine, foot: '' };
  if (format === 'table') {
    const aligned = columns.map(({ name, type }) => ({ name, alignRight: isNumberType(type) }));
    return layOutTable(aligned, first, (process.stdout.isTTY && process.stdout.columns) || undefined);
  }
  const object = jsonObject(columns);
  if (format === 'jsonl') return { head: '', row: (values) => `${object(values)}\n`, foot: '' };
  let count = 0;
  return {
    head: '[',
    row: (values) => `${count++ ? ',' : ''}\n  ${object(values)}`,
    foot: first.length ? '\n]\n' : ']\n',
  };
}

async function pauses(next: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const paused = new Promise<boolean>((resolve) => {
    timer = setTimeout(resolve, PAUSE_MILLIS, true);
  });
  return Promise.race([paused, next.then(() => false)]).finally(() => clearTimeout(timer));
}

/** Streams rows that were projected with `projectionFor` to standard output, and stops after `limit` of them. */
export async function printRows(
  format: OutputFormat,
  columns: readonly ResultColumn[],
  chunks: ChunkStream,
  limit = Number.POSITIVE_INFINITY,
): Promise<{ count: number; cut: boolean }> {
  let [count, cut] = [0, false];
  const fetch = async () => {
    const rows = cut ? undefined : ((await chunks.next())?.getRows() as TextRow[] | undefined);
    cut ||= rows !== undefined && count + rows.length > limit;
    const kept = rows?.slice(0, limit - count);
    count += kept?.length ?? 0;
    return kept;
  };
  try {
    const first = (await fetch()) ?? [];
    let ahead: ReturnType<typeof fetch> | undefined;
    while (format === 'table' && !chunks.isEndless && first.length > 0 && first.length < MEASURED_ROWS) {
      ahead = fetch();
      const more = (await pauses(ahead)) ? undefined : await ahead;
      if (!more) break;
      first.push(...more);
      ahead = undefined;
    }
    // A failure is met below, after the rows before it have been printed.
    ahead?.catch(() => {});
    const layout = layOut(format, columns, first);
    await print(layout.head + first.map(layout.row).join(''));
    for (let rows = first.length > 0 ? await (ahead ?? fetch()) : undefined; rows; rows = await fetch()) {
      await print(rows.map(layout.row).join(''));
    }
    await print(layout.foot);
    return { count, cut };
  } finally {
    chunks.close();
  }
}
