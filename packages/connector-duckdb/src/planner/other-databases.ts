import { hasCode, LochanError, mapConcurrently, type TableName, type Warehouse } from '@lochan/core/internal';

/** More are not searched, as each costs a request to the catalog. */
const MAX_DATABASES_SEARCHED = 50;

/** Adds to the error for a missing table the other databases that have one of that name. */
export async function suggestOtherDatabases(
  error: unknown,
  warehouse: Warehouse,
  { table }: TableName,
): Promise<unknown> {
  if (!(error instanceof LochanError) || !hasCode(error, 'table_not_found')) return error;
  const search = async () => {
    const databases = (await warehouse.listDatabases()).slice(0, MAX_DATABASES_SEARCHED);
    const found = await mapConcurrently(databases, (database) => warehouse.findTable({ database, table }));
    return found.flatMap((location) => (location ? `${location.name.database}.${location.name.table}` : []));
  };
  const names = await search().catch(() => []);
  if (names.length === 0) return error;
  const [missing] = error.message.split(/(?<=does not exist\.) /);
  return new LochanError(error.code, `${missing} Did you mean ${names.slice(0, 3).join(' or ')}?`);
}
