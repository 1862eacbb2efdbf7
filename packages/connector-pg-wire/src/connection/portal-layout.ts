import { LochanError } from '@lochan/core';
import type { Portal } from '../client/command.js';
import type { ColumnDescription } from '../protocol/backend.js';
import { type Format, formatAt } from '../protocol/frontend.js';
import { fieldsLayout, type RowLayout } from '../rows/row-layout.js';
import { TEXT } from '../types/pg-type.js';
import { stalePlan } from './error-report.js';

/** text, char(n) and varchar, which are sent alike in both formats. */
const STRING_OIDS = [25, 1042, 1043];
const INTEGER_OIDS = [20, 21, 23];
const NUMBER_OIDS = [...INTEGER_OIDS, 700, 701, 1700];

function isCompatibleType(told: ColumnDescription, actual: ColumnDescription, format: Format): boolean {
  if (told.oid === actual.oid || (STRING_OIDS.includes(told.oid) && STRING_OIDS.includes(actual.oid))) return true;
  if (format === 'binary') return false;
  return (
    told.oid === TEXT.oid ||
    (INTEGER_OIDS.includes(told.oid) ? INTEGER_OIDS : NUMBER_OIDS.includes(told.oid) ? NUMBER_OIDS : []).includes(
      actual.oid,
    )
  );
}

/** Fails if the table has changed since the client was told of the statement's columns. */
export function checkResultTypesUnchanged(
  { statement, binding }: Portal,
  columns: readonly ColumnDescription[] = [],
): void {
  const { described = columns } = statement;
  // An expression of a NULL may have any type, and gives only NULLs.
  const hasNull = binding.values.some(({ bytes }) => bytes === null);
  const fits = (column: ColumnDescription, index: number) =>
    hasNull || isCompatibleType(described[index] ?? column, column, formatAt(binding.formats, index));
  if (described.length !== columns.length || !columns.every(fits)) throw stalePlan();
}

/** The layout of a portal's rows. It fails at a non-NULL value whose type has changed since the client's Describe. */
export function layoutFor(
  { statement, binding, isDescribed }: Portal,
  columns: readonly ColumnDescription[],
): RowLayout {
  const { formats } = binding;
  if (formats.length > 1 && formats.length !== columns.length && !statement.described) {
    throw new LochanError('protocol_violation', `Bind gave ${formats.length} formats for ${columns.length} columns.`);
  }
  const layout = fieldsLayout('D', columns.length, formats);
  const told = isDescribed ? columns : (statement.described ?? columns);
  if (told.length !== columns.length || (formats.length > 1 && formats.length !== columns.length)) throw stalePlan();
  const fits = columns.map((column, index) =>
    isCompatibleType(told[index] ?? column, column, formatAt(formats, index)),
  );
  if (!fits.includes(false)) return layout;
  const refuse = (): never => {
    throw stalePlan();
  };
  return (batch) =>
    layout({
      ...batch,
      column: (index, format) => ({ ...batch.column(index, format), ...(fits[index] ? {} : { write: refuse }) }),
    });
}
