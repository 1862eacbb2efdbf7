import { hasCode, INT, LochanError, type PartitionKey, type Table } from '@lochan/core/internal';
import type { DuckDbEngine } from '@lochan/engine-duckdb/internal';
import { datumsSql } from '@lochan/engine-duckdb/internal';
import { is, isName, nesting, render, tokenize } from '@lochan/sql/internal';

/** The keywords and functions allowed before `(`. The condition bypasses the session's hooks, so none does I/O. */
const CALLABLE = new Set(
  `AND OR NOT IN BETWEEN LIKE ILIKE CASE WHEN THEN ELSE CAST TRY_CAST DECIMAL VARCHAR ABS COALESCE CONCAT DATE_TRUNC DAY
  ENDS_WITH HOUR LEFT LENGTH LOWER MOD MONTH NOW RIGHT STARTS_WITH STRFTIME STRPTIME SUBSTR SUBSTRING TRIM UPPER YEAR`.split(
    /\s+/,
  ),
);
const QUERY_WORDS = [
  'SELECT',
  'FROM',
  'TABLE',
  'VALUES',
  'WITH',
  'PIVOT',
  'UNPIVOT',
  'DESCRIBE',
  'DESC',
  'SHOW',
  'SUMMARIZE',
  ';',
];

function checkedCondition(condition: string): string {
  const tokens = tokenize(condition);
  let depth = 0;
  const stray = tokens.find((token, i) => {
    depth += nesting(token);
    const callsOther = isName(token) && is(tokens[i + 1], '(') && !CALLABLE.has(token.value.toUpperCase());
    return (
      depth < 0 || callsOther || is(token, ...QUERY_WORDS) || token.kind === 'parameter' || token.kind === 'unclosed'
    );
  });
  if (!stray) return render(tokens);
  throw new LochanError(
    'invalid_argument',
    `"where" must be a plain condition on partition columns, and cannot hold ${stray.text}.`,
  );
}

/** The partitions for which a procedure's `where` argument is true. */
export async function selectPartitions(
  engine: DuckDbEngine,
  { partitioning, displayName }: Table,
  partitions: readonly PartitionKey[],
  condition: string,
): Promise<PartitionKey[]> {
  const fields = [...partitioning.fields, { id: -1, name: 'lochan:partition', type: INT }];
  const rows = datumsSql(
    fields,
    partitions.map((partition, i) => [...partitioning.valuesOf(partition), i]),
  );
  try {
    const chosen = await engine.withWorkspace((workspace) =>
      workspace.rows(`SELECT #${fields.length} FROM (${rows}) WHERE (${checkedCondition(condition)})`),
    );
    return chosen.flatMap(([i]) => partitions[Number(i)] ?? []);
  } catch (cause) {
    if (!hasCode(cause, 'column_not_found')) throw cause;
    const names = partitioning.fields.map(({ name }) => name).join(', ') || 'none';
    throw new LochanError(
      'column_not_found',
      `"where" can name only partition columns, and those of ${displayName} are: ${names}.`,
      { cause },
    );
  }
}
