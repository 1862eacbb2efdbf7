import { type DataType, declaredTypeText, type Field, type TableName, type TableSchema } from '@lochan/core/internal';
import { stringToken } from '@lochan/sql/internal';
import { defaultText } from '../../planner/column-values.js';

const name = (text: string) => `\`${text.replaceAll('`', '``')}\``;
const names = (list: readonly string[]) => list.map(name).join(', ');
const string = (text: string) => stringToken(text).text;
const commentOf = (text: string | undefined) => (text === undefined ? '' : ` COMMENT ${string(text)}`);

/** Paimon's spelling, with the comments of nested fields. */
function typeClause(type: DataType): string {
  const nullability = type.nullable ? '' : ' NOT NULL';
  if (type.kind === 'ARRAY' || type.kind === 'MULTISET')
    return `${type.kind}<${typeClause(type.element)}>${nullability}`;
  if (type.kind === 'MAP') return `MAP<${typeClause(type.key)}, ${typeClause(type.value)}>${nullability}`;
  if (type.kind !== 'ROW') return declaredTypeText(type);
  const members = type.fields.map(
    (field) => `${name(field.name)} ${typeClause(field.type)}${commentOf(field.description)}`,
  );
  return `ROW<${members.join(', ')}>${nullability}`;
}

function columnClause({ name: column, type, defaultValue, description }: Field): string {
  const value = defaultValue?.startsWith("'") ? string(defaultText(defaultValue)) : defaultValue;
  return `${name(column)} ${typeClause(type)}${value === undefined ? '' : ` DEFAULT ${value}`}${commentOf(description)}`;
}

const SECRET = /password|secret|token|credential|jaas|(access|private)[.-]?key/i;

/** A table's options in order, with secrets hidden. */
export function shownOptions({ options }: TableSchema): [key: string, value: string][] {
  const keys = Object.keys(options).filter((key) => key !== 'path');
  return keys.sort().map((key) => [key, SECRET.test(key) ? '******' : (options[key] ?? '')]);
}

/** The statement that makes an empty table of this schema. */
export function createStatement({ database, table }: TableName, schema: TableSchema): string {
  const key = schema.primaryKeys.length > 0 ? [`PRIMARY KEY (${names(schema.primaryKeys)}) NOT ENFORCED`] : [];
  const block = (lines: readonly string[]) => `(\n  ${lines.join(',\n  ')}\n)`;
  const options = shownOptions(schema).map(([option, value]) => `${string(option)} = ${string(value)}`);
  return [
    `CREATE TABLE ${name(database)}.${name(table)} ${block([...schema.fields.map(columnClause), ...key])}${commentOf(schema.comment)}`,
    ...(schema.partitionKeys.length > 0 ? [`PARTITIONED BY (${names(schema.partitionKeys)})`] : []),
    ...(options.length > 0 ? [`WITH ${block(options)}`] : []),
  ].join('\n');
}
