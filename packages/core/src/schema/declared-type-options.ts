// Paimon has no JSON or UUID type, so a schema file records such a column as STRING and adds an option, which Java
// carries along and ignores: `lochan.declared-type.3 = jsonb` for the field with id 3. In memory the option is gone,
// and the type has `declared`. One more option holds the time of the schema that we wrote. If it is another time,
// Java wrote this schema, and a declaration holds only if it held in the schema before. So it is lost for good once
// Java changes the column's type, and is not believed in a table that Java made by copying the options.
import type { TableSchema } from './table-schema.js';
import { type DeclaredType, MAX_LENGTH, type SizedType } from './types/data-type.js';
import { mapTextFields } from './types/declared-type.js';

const PREFIX = 'lochan.declared-type.';
const WRITTEN_AT = `${PREFIX}written-at`;

function declarationsOf({ fields }: TableSchema): Map<string, DeclaredType> {
  const byKey = new Map<string, DeclaredType>();
  mapTextFields(fields, (type, path) => {
    if (type.declared) byKey.set(PREFIX + path, type.declared);
    return type;
  });
  return byKey;
}

const otherOptions = ({ options }: TableSchema) => Object.entries(options).filter(([key]) => !key.startsWith(PREFIX));

/** The options to store for a schema. */
export function withDeclaredTypeOptions(schema: TableSchema): TableSchema['options'] {
  const declarations = [...declarationsOf(schema)];
  const stamp = declarations.length > 0 ? [[WRITTEN_AT, String(schema.timeMillis)]] : [];
  return Object.fromEntries([...otherOptions(schema), ...declarations, ...stamp]);
}

function fits(declared: string | undefined, { kind, length }: SizedType): declared is DeclaredType {
  if (declared === 'bpchar') return kind === 'CHAR';
  return (
    (declared === 'json' || declared === 'jsonb' || declared === 'uuid') && kind === 'VARCHAR' && length === MAX_LENGTH
  );
}

/** Moves a stored schema's declarations from its options to its types. `previous` reads the schema before it. */
export async function resolveDeclaredTypes(
  stored: TableSchema,
  previous: () => Promise<TableSchema | undefined>,
): Promise<TableSchema> {
  const writtenAt = stored.options[WRITTEN_AT];
  if (writtenAt === undefined) return stored;
  const isOurs = writtenAt === String(stored.timeMillis);
  const before = isOurs ? undefined : await previous();
  const inherited = before && declarationsOf(before);
  const fields = mapTextFields(stored.fields, (type, path) => {
    const declared = stored.options[PREFIX + path];
    return fits(declared, type) && (isOurs || inherited?.get(PREFIX + path) === declared)
      ? { ...type, declared }
      : type;
  });
  return { ...stored, fields, options: Object.fromEntries(otherOptions(stored)) };
}
