import { containsType, type Field, findField, isFineTimestamp, type Table } from '@lochan/core/internal';
import { columnOf } from '../merge-engines/row-columns.js';
import { exactType } from '../sql-text/sql-type.js';

/** The hidden columns by which a statement names the stored row that it changes. Their content is the engine's. */
export function rowIdentityNames({ schema }: Table): { file: string; position: string } {
  const unused = (name: string): string => (findField(schema.fields, name) ? unused(`${name}_`) : name);
  return { file: unused('_lochan_file'), position: unused('_lochan_position') };
}

/** Columns that are shown with less precision than they are stored with. */
export function fieldsShownWithLessPrecision({ schema }: Table): Field[] {
  return schema.fields.filter(({ type }) =>
    containsType(type, (leaf) => leaf.kind === 'TIMESTAMP_LTZ' && isFineTimestamp(leaf)),
  );
}

/** SQL for the hidden file column: the file's name, plus the exact values of columns whose nanoseconds an UPDATE would lose. */
export function packRowFile(table: Table, fileName: string): string {
  const exact = fieldsShownWithLessPrecision(table).map(
    (field) => `, '${columnOf(table, field)}': ${columnOf(table, field)}`,
  );
  return `CAST(${exact.length === 0 ? fileName : `{'name': ${fileName}${exact.join('')}}`} AS VARCHAR)`;
}

/** SQL for a part of what `packRowFile` gives: `name`, or the column of a field shown coarser. */
export function unpackRowFile(table: Table, packed: string, part: string): string {
  const exact = fieldsShownWithLessPrecision(table).map(
    (field) => `, ${columnOf(table, field)} ${exactType(field.type)}`,
  );
  const text = `CAST(${packed} AS VARCHAR)`;
  return exact.length === 0
    ? text
    : `struct_extract(CAST(${text} AS STRUCT(name VARCHAR${exact.join('')})), '${part}')`;
}
