import { LochanError, type OptionMap, resolveRef } from '@lochan/core/internal';
import { diffSql } from '@lochan/engine-duckdb/internal';
import { type Fragment, parseTableName, type QualifiedName, type TableReference } from '@lochan/sql/internal';
import type { LakeSource } from './source.js';
import { addressOf, openBranchOf } from './table-name.js';
import { ROW_KIND, type SourceRequest, tableSource } from './table-source.js';

type TableFunction = (request: SourceRequest, reference: TableReference) => Promise<LakeSource>;

/** A call's arguments by parameter name. The first `required` of them must be there. */
function argumentsOf(reference: TableReference, names: readonly string[], required: number): Map<string, Fragment> {
  const given = new Map(
    (reference.arguments ?? []).map(({ name, value }, index) => [name?.toLowerCase() ?? names[index] ?? '', value]),
  );
  const fits =
    [...given.keys()].every((name) => names.includes(name)) &&
    names.slice(0, required).every((name) => given.has(name));
  if (fits && given.size === reference.arguments?.length) return given;
  const optional = names.length > required ? `, and may take ${names.slice(required).join(', ')}` : '';
  throw new LochanError(
    'invalid_argument',
    `${reference.name.parts.at(-1)} needs ${names.slice(0, required).join(', ')}${optional}.`,
  );
}

/** The arguments as text, without those that are NULL or not yet known. */
async function textsOf({ evaluate }: SourceRequest, given: ReadonlyMap<string, Fragment>): Promise<OptionMap> {
  const values = await evaluate([...given.values()]);
  return Object.fromEntries(
    [...given.keys()].flatMap((name, index) => (values[index] == null ? [] : [[name, String(values[index])]])),
  );
}

/** Parses a table function's table argument. Throws if it is NULL or an unbound parameter. */
export function tableNameOf(text: string | undefined): QualifiedName {
  if (text !== undefined) return parseTableName(text);
  throw new LochanError(
    'invalid_argument',
    "The table's name must be known when the statement is prepared. Write it as a string.",
  );
}

const SCAN_OPTIONS = { branch: 'branch', tag: 'scan.tag-name', snapshot: 'scan.snapshot-id' };

const paimonScan: TableFunction = async (request, reference) => {
  const given = argumentsOf(reference, ['table', ...Object.keys(SCAN_OPTIONS), 'timestamp'], 1);
  const texts = await textsOf(request, given);
  const asked = Object.entries(SCAN_OPTIONS).flatMap(([name, key]) => (name in texts ? [[key, texts[name]]] : []));
  const time = given.get('timestamp');
  const travel = time && 'timestamp' in texts ? ({ kind: 'timestamp', value: time } as const) : reference.travel;
  return tableSource(request, {
    name: tableNameOf(texts.table),
    options: { ...reference.options, ...Object.fromEntries(asked) },
    travel,
  });
};

const incrementalQuery: TableFunction = async (request, reference) => {
  const { table, from, to } = await textsOf(request, argumentsOf(reference, ['table', 'from', 'to'], 3));
  const isPending = request.context.mode === 'describe' && (from === undefined || to === undefined);
  const options = isPending
    ? reference.options
    : { ...reference.options, 'incremental-between': `${from ?? ''},${to ?? ''}` };
  return tableSource(request, { ...reference, name: tableNameOf(table), options });
};

const diff: TableFunction = async (request, reference) => {
  const { context, namespace } = request;
  const { table: name, from, to } = await textsOf(request, argumentsOf(reference, ['table', 'from', 'to'], 3));
  const address = addressOf(context.session, tableNameOf(name), namespace);
  if (address.systemTable !== undefined || (context.mode !== 'describe' && (from === undefined || to === undefined)))
    throw new LochanError('invalid_argument', 'diff needs a table, and two of its branches, tags or snapshots.');
  const table = await openBranchOf(context, address, 'read');
  const viewOf = (ref: string | undefined) =>
    ref === undefined ? { table, snapshot: undefined } : resolveRef(table, ref);
  const [before, after] = await Promise.all([viewOf(from), viewOf(to)]);
  return {
    label: `diff of ${table.displayName}`,
    fields: [ROW_KIND, ...after.table.schema.fields],
    prunable: [],
    read: () => diffSql(before, after),
  };
};

/** The lake's table functions, by lower-case name. */
export const TABLE_FUNCTIONS: Readonly<Record<string, TableFunction>> = {
  diff,
  paimon_diff: diff,
  paimon_scan: paimonScan,
  paimon_incremental_query: incrementalQuery,
};
