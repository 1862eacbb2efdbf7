// DuckDB's memory limit does not cover what a scalar function returns: under any limit, `repeat('x', 2000000000)`
// allocates 2 GB in one call that cannot be interrupted. Macros of the same names therefore check the size first.
import type { DuckDBConnection } from '@duckdb/node-api';

/** A list that is folded into a constant takes about this many bytes for each item. */
const BYTES_PER_ITEM = 100;
/** A string is copied on its way. */
const BYTES_PER_CHARACTER = 4;
const UNITS = ['bytes', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'];

/** The memory limit of the connection's DuckDB, in bytes. */
export async function memoryLimitOf(connection: DuckDBConnection): Promise<number> {
  const shown = (await connection.runAndReadAll("SELECT current_setting('memory_limit')")).value(0, 0);
  const [count, unit = ''] = String(shown).split(' ');
  return UNITS.includes(unit) ? Number(count) * 1024 ** UNITS.indexOf(unit) : Number.MAX_SAFE_INTEGER;
}

/**
 * A condition that fails if `bytes` is over the limit, and is otherwise NULL. A cast fails in place of `error()`, whose
 * side effect would keep DuckDB from reusing the result by its alias.
 */
function check(bytes: string, limit: number, what: string): string {
  const message = `lochan:out_of_memory: ${what} that large does not fit in the memory limit of this server.`;
  return `CAST(CASE WHEN ${bytes} > ${limit} THEN '${message}' END AS BOOLEAN)`;
}

/** The check sits in an argument, or DuckDB would fold the call first. The other branch types a quoted number. */
const checkedCount = (count: string, condition: string) =>
  `CASE WHEN ${condition} THEN NULL::INTEGER ELSE ${count} END`;

function macros(limit: number): Record<string, string[]> {
  const list = (items: string) => check(`(${items}) * ${BYTES_PER_ITEM}`, limit, 'A list');
  const text = (length: string) => check(`(${length}) * ${BYTES_PER_CHARACTER}`, limit, 'A string');
  const steps = `coalesce((TRY_CAST(stop AS DOUBLE) - TRY_CAST(start AS DOUBLE)) / nullif(TRY_CAST(step AS DOUBLE), 0),
    (epoch(TRY_CAST(stop AS TIMESTAMP)) - epoch(TRY_CAST(start AS TIMESTAMP))) / nullif(epoch(TRY_CAST(step AS INTERVAL)), 0))`;
  // `repeat` takes a list too, whose text has about three characters for each item.
  const perCharacter = `CASE WHEN typeof(s) LIKE '%]' THEN ${BYTES_PER_ITEM} / 3 ELSE ${BYTES_PER_CHARACTER} END`;
  const repeated = check(`n::DOUBLE * strlen(s::VARCHAR) * ${perCharacter}`, limit, 'A value');
  const series = (name: string) => [
    `(stop) AS system.main.${name}(${checkedCount('stop', list('stop::DOUBLE'))})`,
    `(start, stop) AS system.main.${name}(start, ${checkedCount('stop', list('stop::DOUBLE - start::DOUBLE'))})`,
    `(start, stop, step) AS system.main.${name}(start, CASE WHEN ${list(steps)} THEN start ELSE stop END, step)`,
  ];
  const pad = (name: string) => [
    `(s, n, fill) AS system.main.${name}(s, ${checkedCount('n', text('n::DOUBLE'))}, fill)`,
  ];
  const resize = (name: string) =>
    ['', ', fill'].map(
      (fill) => `(items, n${fill}) AS system.main.${name}(items, ${checkedCount('n', list('n::DOUBLE'))}${fill})`,
    );
  return {
    range: series('range'),
    generate_series: series('generate_series'),
    lpad: pad('lpad'),
    rpad: pad('rpad'),
    list_resize: resize('list_resize'),
    array_resize: resize('array_resize'),
    repeat: [`(s, n) AS system.main.repeat(s, ${checkedCount('n', repeated)})`],
  };
}

/** Makes the functions whose argument sets the size of their result refuse one that does not fit in `limit` bytes. */
export async function limitResultSizes(connection: DuckDBConnection, limit: number): Promise<void> {
  const statements = Object.entries(macros(limit)).map(([name, forms]) => `CREATE MACRO "${name}"${forms.join(', ')}`);
  await connection.run(statements.join(';\n'));
}
