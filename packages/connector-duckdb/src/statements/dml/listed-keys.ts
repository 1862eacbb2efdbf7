import { ALWAYS, type Datum, type Field, isInteger, type Predicate, takesFastPath } from '@lochan/core/internal';
import type { Fragment, Statement } from '@lochan/sql/internal';
import { allOf } from '../../planner/plan-predicate.js';
import type { StatementContext } from '../../session/state.js';
import { listedFields } from './insert-rows.js';
import { cellValue, constantOf } from './literal-rows.js';
import { isSafeLiteral } from './safe-literal.js';
import type { Target } from './target.js';
import { valueRows } from './values-list.js';

const MAX_LISTED_KEYS = 64;

/** The value that the column stores for the cell, if that is a whole number or a text that is stored as written. */
function storedKey(context: StatementContext, cell: Fragment, field: Field): Datum | undefined {
  const { type } = field;
  const constant = constantOf(cellValue(context, cell, field));
  if (constant?.text == null || !isSafeLiteral(constant, type)) return undefined;
  if (isInteger(type)) return type.kind === 'BIGINT' ? BigInt(constant.text) : Number(BigInt(constant.text));
  return type.kind === 'VARCHAR' && !type.declared ? constant.text : undefined;
}

/** A predicate that passes every stored row that has the key of one of the INSERT's rows. */
export function listedKeys(context: StatementContext, statement: Statement<'insert'>, { table }: Target): Predicate {
  const { query, columns, partition } = statement;
  const rows = query && partition.length === 0 ? valueRows(query) : undefined;
  if (!rows || !takesFastPath('upsert-keys', rows.length <= MAX_LISTED_KEYS)) return ALWAYS;
  const given = columns ? listedFields(context, table.schema.fields, columns) : table.schema.fields;
  return allOf(
    table.shape.primaryKeyFields.map((field): Predicate => {
      const values = rows.map((cells) => storedKey(context, cells[given.indexOf(field)] ?? [], field));
      return values.every((value) => value !== undefined) ? { kind: 'in', fieldId: field.id, values } : ALWAYS;
    }),
  );
}
