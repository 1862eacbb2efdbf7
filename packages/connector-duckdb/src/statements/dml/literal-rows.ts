// DuckDB takes tens of microseconds to parse and bind each cell of a VALUES list, so many constants reach it as one JSON
// text for each column. Each is first cast to the type that it has in SQL, and so becomes what its cell would have:
// `2.5` is the text '2.5' cast to DECIMAL(2,1), and `2.5e0` is the text '2.5e0' cast to DOUBLE.
import type { Field } from '@lochan/core/internal';
import { arrivingCast } from '@lochan/engine-duckdb/internal';
import { type Fragment, is, joinFragments, sql, stringToken } from '@lochan/sql/internal';
import { defaultValueText, withOverflowAsText } from '../../planner/column-values.js';
import { bindParameters, forColumn } from '../../planner/parameters.js';
import { rawToken } from '../../planner/source.js';
import type { Constant, ConstantRow } from '../../session/row-queue.js';
import type { StatementContext } from '../../session/state.js';
import { isDefault } from './assignments.js';

const NULL: Constant = { text: null, casts: [] };
const PLAIN_TYPE =
  /^(BOOLEAN|(TINY|SMALL|BIG)INT|INTEGER|FLOAT|DOUBLE|DECIMAL\(\d+,\d+\)|DATE|TIME|TIMESTAMP(TZ|_NS)?|VARCHAR)$/;
const SYNONYMS = new Map(Object.entries({ INT: 'INTEGER', TEXT: 'VARCHAR', TIMESTAMPWITHTIMEZONE: 'TIMESTAMPTZ' }));

/** The type that DuckDB gives a number. INTEGER is not told from BIGINT, as both cast alike. */
function numberType(text: string): string | undefined {
  const [, whole = '', fraction, exponent] = /^-?(\d*)(?:\.(\d*))?(e[+-]?\d+)?$/i.exec(text) ?? [];
  const digits = whole.length + (fraction?.length ?? 0);
  if (digits === 0 || digits > 38) return undefined;
  if (exponent) return 'DOUBLE';
  if (fraction !== undefined) return `DECIMAL(${digits},${fraction.length})`;
  return digits <= 18 || BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? 'BIGINT' : undefined;
}

function literalOf(cell: Fragment): Constant | undefined {
  const sign = is(cell[0], '-') ? '-' : '';
  const token = cell[sign.length];
  if (!token || cell.length !== sign.length + 1) return undefined;
  if (token.kind === 'number') {
    const type = numberType(sign + token.text);
    return type ? { text: sign + token.text, casts: [type] } : undefined;
  }
  if (sign) return undefined;
  if (token.kind === 'string') return { text: token.value.toWellFormed(), casts: [] };
  if (is(token, 'TRUE', 'FALSE')) return { text: token.value.toLowerCase(), casts: ['BOOLEAN'] };
  return is(token, 'NULL') ? NULL : undefined;
}

function withCast(value: Fragment, type: Fragment): Constant | undefined {
  const written = type.map(({ text }) => text.toUpperCase()).join('');
  const name = SYNONYMS.get(written) ?? written;
  const literal = PLAIN_TYPE.test(name) ? literalOf(value) : undefined;
  if (!literal || literal === NULL || (name === 'VARCHAR' && literal.casts.length === 0)) return literal;
  return { text: literal.text, casts: [...literal.casts, name] };
}

/** Parses a literal with an optional cast, in the forms that people, `bindParameters` and client drivers write. */
export function constantOf(cell: Fragment): Constant | undefined {
  if (is(cell[0], '(') && is(cell.at(-1), ')')) return literalOf(cell.slice(1, -1));
  if (is(cell[0], 'CAST') && is(cell[1], '(') && is(cell[3], 'AS') && is(cell.at(-1), ')'))
    return withCast(cell.slice(2, 3), cell.slice(4, -1));
  if (is(cell[1], '::')) return withCast(cell.slice(0, 1), cell.slice(2));
  const isTyped = cell.length === 2 && cell[1]?.kind === 'string';
  return isTyped ? withCast(cell.slice(1), cell.slice(0, 1)) : literalOf(cell);
}

/** The cell with DEFAULT, or a lone parameter, replaced by its value. Without a column it is NULL. */
export function cellValue({ parameters }: StatementContext, cell: Fragment, field: Field | undefined): Fragment {
  if (!field) return sql`NULL`;
  if (cell.length === 1 && cell[0]?.kind === 'parameter')
    return bindParameters(forColumn(cell, field.type), parameters);
  if (!isDefault(cell)) return withOverflowAsText(cell, field.type);
  const text = defaultValueText(field);
  return text === null ? sql`NULL` : [stringToken(text)];
}

/** The rows as constants, or undefined if a cell is anything else. */
export function constantRows(
  context: StatementContext,
  rows: readonly Fragment[][],
  fields: readonly (Field | undefined)[],
): ConstantRow[] | undefined {
  const constants: ConstantRow[] = [];
  for (const cells of rows) {
    const row = fields.map((field, at) => constantOf(cellValue(context, cells[at] ?? [], field)));
    if (!row.every((constant) => constant !== undefined)) return undefined;
    constants.push(row);
  }
  return constants;
}

/** SQL that casts a value to each of the types in turn. */
export function castInTurn(value: string, types: readonly string[]): string {
  return types.reduce((inner, type) => `CAST(${inner} AS ${type})`, value);
}

function unnested(items: readonly unknown[], type: string): Fragment {
  return sql`unnest(from_json(${stringToken(JSON.stringify(items))}, ${stringToken(`["${type}"]`)}))`;
}

/** A query of the rows. A column of constants of several types also gets a list that says which each is. */
export function constantsQuery(rows: readonly ConstantRow[], fields: readonly (Field | undefined)[]): Fragment {
  const inputs: Fragment[] = [];
  const input = (list: Fragment) => `v${inputs.push(sql`${list} AS ${rawToken(`v${inputs.length}`)}`) - 1}`;
  const columns = fields.map((field, at) => {
    const constants = rows.map((row) => row[at] ?? NULL);
    const forms = new Map<string, number>();
    const formOf = constants.map(({ text, casts }) => {
      const form = casts.join(' ');
      if (text !== null && !forms.has(form)) forms.set(form, forms.size);
      return forms.get(form) ?? 0;
    });
    const texts = constants.map(({ text }) => text);
    const text = input(unnested(texts, 'VARCHAR'));
    const castsOf = (form: string) => form.split(' ').filter(Boolean);
    const cast = (types: readonly string[]) => castInTurn(text, types);
    if (!field || forms.size <= 1) return cast([...forms.keys()].flatMap(castsOf));
    const cases = [...forms].map(([form, n]) => `WHEN ${n} THEN ${arrivingCast(cast(castsOf(form)), field.type)}`);
    return `CASE ${input(unnested(formOf, 'INTEGER'))} ${cases.join(' ')} END`;
  });
  return sql`SELECT ${rawToken(columns.join(', '))} FROM (SELECT ${joinFragments(inputs)})`;
}
