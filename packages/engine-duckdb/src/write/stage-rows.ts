import { mergeRulesOf, ROW_KINDS, requireField, type Table } from '@lochan/core/internal';
import { cannotRetractMessage, canRetract } from '../merge-engines/aggregates.js';
import { PARTIAL_UPDATE_REFUSES_DELETES } from '../merge-engines/fold-step.js';
import { quoteText } from '../sql-text/quote.js';
import { raise } from '../sql-text/raise.js';
import { castRowsSql, checkedValues } from './check-values.js';

/** Why the table cannot take -U and -D rows, or undefined if it can. */
export function retractionRefusal(table: Table): string | undefined {
  if (!table.shape.isKeyed)
    return `${table.displayName} has no primary key, so it cannot take -U or -D rows. Use DELETE or UPDATE.`;
  const rules = mergeRulesOf(table.schema, table.options);
  if (rules.engine === 'first-row')
    return 'A first-row table keeps the first row of each key, and cannot take -U or -D rows. Set ignore-delete to drop them.';
  if (rules.engine === 'partial-update' && !rules.removeOnDelete && rules.groups.length === 0)
    return PARTIAL_UPDATE_REFUSES_DELETES;
  for (const { id, name } of table.schema.fields) {
    const aggregate = rules.aggregates.get(id);
    const applies = rules.engine === 'aggregation' || rules.groups.length > 0;
    if (aggregate && applies && !canRetract(aggregate)) return cannotRetractMessage(aggregate, name);
  }
  return undefined;
}

function kindOfText(value: string): string {
  const cases = ROW_KINDS.map((text, kind) => `WHEN ${quoteText(text)} THEN ${kind} WHEN '${kind}' THEN ${kind}`).join(
    ' ',
  );
  return `CASE upper(CAST(${value} AS VARCHAR)) ${cases} ELSE ${raise('invalid_value', 'A row kind must be +I, -U, +U or -D.')} END`;
}

/** A user's rows, checked, in the engine's columns with _kind. Retractions that the table ignores are left out. */
export function checkedInputSql(table: Table, rowsSql: string, withKind: boolean, isCast = false): string {
  const { fields } = table.schema;
  const kindField = table.options.get('rowkind.field');
  const kindPosition =
    kindField === undefined ? (withKind ? fields.length : -1) : fields.indexOf(requireField(fields, kindField));
  const values = checkedValues(table)
    .map((value, i) => `${value} AS c${i}`)
    .join(', ');
  const cast = castRowsSql(table, rowsSql, Number(withKind), isCast);
  if (kindPosition < 0) return `SELECT ${values}, CAST(0 AS TINYINT) AS _kind FROM (${cast})`;
  const refusal = retractionRefusal(table);
  const refused = mergeRulesOf(table.schema, table.options).removeOnDelete ? '1' : '1, 3';
  const kind = refusal
    ? `CASE WHEN _kind IN (${refused}) THEN ${raise('not_supported', refusal)} ELSE _kind END`
    : '_kind';
  const ignored = table.options.get('ignore-delete') ? '1, 3' : table.options.get('ignore-update-before') ? '1' : '-1';
  const kept = `SELECT * FROM (SELECT *, ${kindOfText(`x${kindPosition}`)} AS _kind FROM (${cast})) WHERE _kind NOT IN (${ignored})`;
  return `SELECT ${values}, CAST(${kind} AS TINYINT) AS _kind FROM (${kept})`;
}
