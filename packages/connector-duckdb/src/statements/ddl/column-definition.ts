import { castText, type DataType, type Field, isBinary, isNumeric, isScalar } from '@lochan/core/internal';
import { type ColumnDefinition, errorAt, type Fragment, is } from '@lochan/sql/internal';
import { constantDatum } from '../../planner/column-values.js';
import type { StatementContext } from '../../session/state.js';
import { typeInSession } from './declared-types.js';

const CLOCK_WORDS = [
  'CURRENT_TIMESTAMP',
  'CURRENT_DATE',
  'CURRENT_TIME',
  'LOCALTIMESTAMP',
  'LOCALTIME',
  'CURRENT_USER',
  'SELECT',
];

/** Whether the user wrote a call of a function, whose value could differ from row to row. */
export function isVolatile(value: Fragment): boolean {
  return value.some((token, at) => {
    if (token.offset < 0) return false;
    const isCall =
      token.kind === 'word' && is(value[at + 1], '(') && !is(token, 'CAST') && !is(value[at - 1], 'AS', '::');
    return isCall || is(token, ...CLOCK_WORDS);
  });
}

/** A DEFAULT clause as Paimon stores it. */
export async function storedDefault(
  context: StatementContext,
  value: Fragment | undefined,
  type: DataType,
): Promise<string | undefined> {
  if (!value || (value.length === 1 && is(value[0], 'NULL'))) return undefined;
  if (isVolatile(value) || !isScalar(type) || isBinary(type)) {
    const message =
      'A default must be a constant number, text, time or truth value, as Paimon stores it as one. Give other values when you write.';
    throw errorAt(context.statement.source.script, value[0]?.offset, 'not_supported', message);
  }
  const datum = await constantDatum(context, value, type);
  if (datum === null) return undefined;
  return isNumeric(type) || type.kind === 'BOOLEAN' ? castText(datum, type) : `'${castText(datum, type)}'`;
}

/** Converts a column definition to a schema field, whose id is assigned later. */
export async function fieldOf(context: StatementContext, column: ColumnDefinition): Promise<Field> {
  const { name, comment } = column;
  const type = typeInSession(context, column.type);
  return {
    id: 0,
    name: name.parts.at(-1) ?? '',
    type,
    description: comment,
    defaultValue: await storedDefault(context, column.default, type),
  };
}
