import { DuckDBInstance } from '@duckdb/node-api';
import { quoteText } from '@lochan/engine-duckdb/internal';
import { benchPath, cached } from './cache.js';

export const orderColumns = 'id BIGINT, customer INT, status STRING, cents BIGINT, created TIMESTAMP, note STRING';

/** How the floor writes a file. */
export const floorFileOptions = 'FORMAT parquet, COMPRESSION zstd, COMPRESSION_LEVEL 1';

/** Orders in random key order, in files that are made on first need. */
export interface Orders {
  parquet(): Promise<string>;
  /** Without a header or quotes. */
  csv(): Promise<string>;
  /** CSV with a header, or JSON Lines. */
  exported(format: 'csv' | 'json'): Promise<string>;
}

/** Orders 0 to `count` - 1. */
export const allOrders = (count: number): Orders => orders(count, count, 0);

/** New values for `count` random keys of a table. Each `edition`, from 1, has other keys and values. */
export function orders(tableRows: number, count: number, edition: number): Orders {
  return rowFiles(`orders/${tableRows}-${count}-${edition}`, ordersQuery(tableRows, count, edition));
}

/** The query behind `orders`. */
export function ordersQuery(tableRows: number, count: number, edition: number): string {
  const draw = (salt: number, bound: number) => `(hash(id * 64 + ${edition * 8 + salt}) % ${bound})::BIGINT`;
  return `
    SELECT id, ${draw(1, 1_000_000)}::INT AS customer,
      ['open', 'paid', 'shipped', 'returned', 'cancelled'][1 + ${draw(2, 5)}] AS status, ${draw(3, 100_000)} AS cents,
      TIMESTAMP '2024-01-01' + to_seconds(id * 3 + ${draw(4, 3600)}) AS created, 'note ' || ${draw(5, 1e9)} AS note
    FROM (FROM range(${tableRows}) keys(id) ORDER BY hash(id * 64 + ${edition * 8}) ${count < tableRows ? `LIMIT ${count}` : ''})`;
}

/** The query's rows, kept under this name. */
export function rowFiles(name: string, query: string, parquetOptions = 'FORMAT parquet'): Orders {
  const parquet = () => cached(`${name}.parquet`, (path) => copy(query, path, parquetOptions));
  const converted = async (ending: string, options: string) => {
    const source = `FROM read_parquet(${quoteText(await parquet())})`;
    return cached(`${name}.${ending}`, (path) => copy(source, path, options));
  };
  return {
    parquet,
    csv: () => converted('csv', 'FORMAT csv, HEADER false'),
    exported: (format) => converted(`exported.${format}`, `FORMAT ${format}`),
  };
}

async function copy(query: string, path: string, options: string): Promise<void> {
  const instance = await DuckDBInstance.create(':memory:', { temp_directory: benchPath('.cache', 'spill') });
  const connection = await instance.connect();
  try {
    await connection.run(`COPY (${query}) TO ${quoteText(path)} (${options})`);
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

/** The row of a one-row commit, as SQL. */
export const oneOrder = (id: number) => `(${id}, 1, 'open', 100, TIMESTAMP '2024-01-01 00:00:00', 'one more')`;
