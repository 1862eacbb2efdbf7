import {
  type DuckDBDataChunk,
  DuckDBDecimalValue,
  DuckDBMapValue,
  type DuckDBValueConverter,
  JSDuckDBValueConverter,
} from '@duckdb/node-api';
import { LochanError } from '@lochan/core/internal';
import { arrowBatches, rememberSource } from '@lochan/engine-duckdb/internal';
import type { Result, Row } from './api.js';
import type { Outcome } from './host-api.js';

/** DuckDB's own conversion, but a decimal keeps its digits and a map is a Map, as for parameters. */
const toJavaScript: DuckDBValueConverter<unknown> = (value, type, converter) => {
  if (value instanceof DuckDBDecimalValue) return value.toString();
  const converted = (JSDuckDBValueConverter as DuckDBValueConverter<unknown>)(value, type, converter);
  if (converted instanceof Date) return rememberSource(converted, value);
  if (!(value instanceof DuckDBMapValue)) return converted;
  return new Map((converted as { key: unknown; value: unknown }[]).map((entry) => [entry.key, entry.value]));
};

/** Later columns of one name become `name:1`, `name:2` and so on. */
function distinctNames(names: readonly string[]): string[] {
  const seen = new Map<string, number>();
  return names.map((name) => {
    const count = seen.get(name) ?? 0;
    seen.set(name, count + 1);
    return count === 0 ? name : `${name}:${count}`;
  });
}

/** Wraps an Outcome as the public Result, whose rows can be read as objects or as Arrow batches. */
export function publicResult({ command, rowCount, columns, notices, rows: stream }: Outcome): Result {
  const names = distinctNames(columns.map(({ name }) => name));
  let taken = false;

  async function* chunks(): AsyncGenerator<DuckDBDataChunk> {
    if (taken) throw new LochanError('wrong_state', 'The rows of a result can be read once. Run the statement again.');
    taken = true;
    try {
      for (let chunk = await stream?.next(); chunk; chunk = await stream?.next()) yield chunk;
    } finally {
      stream?.close();
    }
  }

  const rowsOf = (chunk: DuckDBDataChunk): Row[] =>
    chunk
      .convertRows(toJavaScript)
      .map((values) => Object.fromEntries(names.map((name, index) => [name, values[index]])));

  /** Arrow batches are otherwise filled first. */
  async function* batchPerChunk() {
    for await (const chunk of chunks()) yield* arrowBatches(columns, [chunk]);
  }

  return {
    command,
    rowCount,
    columns,
    notices,
    async rows() {
      const rows: Row[] = [];
      for await (const chunk of chunks()) rows.push(...rowsOf(chunk));
      return rows;
    },
    async *[Symbol.asyncIterator]() {
      for await (const chunk of chunks()) yield* rowsOf(chunk);
    },
    batches: () => (stream?.isEndless ? batchPerChunk() : arrowBatches(columns, chunks())),
    close: () => stream?.close(),
  };
}
