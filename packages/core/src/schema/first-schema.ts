import { LochanError } from '../base/error/lochan-error.js';
import { renameColumnsInOptions } from './column-options.js';
import { assignFieldIds } from './field-ids.js';
import { withFormatDefaults } from './file-formats.js';
import { findField, requireField } from './names.js';
import { namesOption } from './options/option-spec.js';
import type { TableDefinition, TableSchema } from './table-schema.js';
import { notNull } from './types/data-type.js';
import { validateSchema } from './validate-schema.js';

/**
 * Moves the `primary-key`, `partition` and `comment` options to their places, spells every column name as the columns
 * do (Java matches them exactly), and makes key columns NOT NULL.
 */
export function normalizeSchema(schema: TableSchema): TableSchema {
  const { 'primary-key': primaryKey, partition, comment = schema.comment, ...options } = schema.options;
  const keyOf = (usedBy: string, declared: readonly string[], option: string | undefined) => {
    const spell = (names: readonly string[]) => names.map((name) => requireField(schema.fields, name, usedBy).name);
    if (option === undefined) return spell(declared);
    const named = spell(namesOption.parse(option) ?? []);
    if (declared.length > 0 && spell(declared).join() !== named.join()) {
      throw new LochanError('invalid_definition', `${usedBy} is given twice, as a clause and as an option. Keep one.`);
    }
    return named;
  };
  const primaryKeys = keyOf('The primary key', schema.primaryKeys, primaryKey);
  return {
    ...schema,
    fields: schema.fields.map((field) =>
      primaryKeys.includes(field.name) ? { ...field, type: notNull(field.type) } : field,
    ),
    primaryKeys,
    partitionKeys: keyOf('The partition key', schema.partitionKeys, partition),
    options: renameColumnsInOptions(options, (name) => findField(schema.fields, name)?.name ?? name),
    comment,
  };
}

/** Builds and validates schema 0 of a new table, assigning its field ids. */
export function firstSchema(definition: TableDefinition): TableSchema {
  let highestFieldId = -1;
  const fields = definition.fields.map((field) => assignFieldIds(field, () => ++highestFieldId));
  const { partitionKeys = [], primaryKeys = [], options = {}, comment } = definition;
  const schema = normalizeSchema({
    id: 0,
    fields,
    highestFieldId,
    partitionKeys,
    primaryKeys,
    options: withFormatDefaults(fields, options),
    comment,
    timeMillis: Date.now(),
  });
  validateSchema(schema);
  return schema;
}
