import { STRING } from '../../schema/types/data-type.js';
import { fieldToJson } from '../../schema/types/type-json.js';
import { typeText } from '../../schema/types/type-text.js';
import type { Table } from '../../table/table.js';
import { listText } from './java-forms.js';
import { localTime, REQUIRED_BIGINT, REQUIRED_STRING, REQUIRED_TIME, systemTable } from './system-table.js';

export const SCHEMAS = systemTable((table) => table.schemas.all(), {
  schema_id: [REQUIRED_BIGINT, (schema) => schema.id],
  fields: [REQUIRED_STRING, (schema) => JSON.stringify(schema.fields.map(fieldToJson))],
  partition_keys: [REQUIRED_STRING, (schema) => JSON.stringify(schema.partitionKeys)],
  primary_keys: [REQUIRED_STRING, (schema) => JSON.stringify(schema.primaryKeys)],
  options: [REQUIRED_STRING, (schema) => JSON.stringify(schema.options)],
  comment: [STRING, (schema) => schema.comment],
  update_time: [REQUIRED_TIME, (schema) => localTime(schema.timeMillis)],
});

export const OPTIONS = systemTable(async (table) => Object.entries(table.schema.options), {
  key: [REQUIRED_STRING, ([key]) => key],
  value: [REQUIRED_STRING, ([, value]) => value],
});

async function fieldsWithOptions({ schema }: Table) {
  return schema.fields.map((field) => ({
    field,
    options: Object.entries(schema.options).filter(([key]) => key.startsWith(`fields.${field.name}.`)),
  }));
}

export const AGGREGATION_FIELDS = systemTable(fieldsWithOptions, {
  field_name: [REQUIRED_STRING, ({ field }) => field.name],
  field_type: [REQUIRED_STRING, ({ field }) => typeText(field.type)],
  function: [STRING, ({ options }) => listText(options.map(([, value]) => value))],
  function_options: [STRING, ({ options }) => listText(options.map(([key]) => key))],
  comment: [STRING, ({ field }) => field.description],
});
