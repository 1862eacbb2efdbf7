import { type Fragment, is } from '@lochan/sql/internal';
import { isSessionFunction } from '../functions/table.js';
import { lowerName } from '../syntax/words.js';
import { tablePositions } from './table-positions.js';

const CATALOG_SCHEMAS = new Set(['pg_catalog', 'information_schema']);
const OBJECT_TYPE = /^reg(class|type|proc|procedure|namespace|role|oper|operator|config|collation)$/;
const CATALOG_FUNCTION =
  /^(_?pg_.*|has_.*_privilege|to_reg.*|(sh)?obj_description|col_description|format_type|parse_ident|inet_(server|client)_.*)$/;
const ENGINE_FUNCTIONS = new Set(['pg_sleep', 'pg_typeof', 'pg_size_pretty']);

/** Whether the query names a table, a function or a type that only Postgres's catalog has. */
export function readsCatalog(tokens: Fragment): boolean {
  let positions: Set<number> | undefined;
  return tokens.some((token, at) => {
    const name = lowerName(token);
    if (name === undefined) return false;
    if (is(tokens[at + 1], '(') && CATALOG_FUNCTION.test(name)) {
      return !ENGINE_FUNCTIONS.has(name) && !isSessionFunction(name);
    }
    const qualified = is(tokens[at - 1], '.') && lowerName(tokens[at - 2]) === 'pg_catalog';
    if (OBJECT_TYPE.test(name)) return qualified || is(tokens[at - 1], '::') || is(tokens[at - 3], '(');
    const isSchema = is(tokens[at + 1], '.');
    if (isSchema ? !CATALOG_SCHEMAS.has(name) || is(tokens[at + 3], '(') : !name.startsWith('pg_')) return false;
    positions ??= tablePositions(tokens);
    return positions.has(at) || (isSchema && is(tokens[at - 1], '.') && positions.has(at - 2));
  });
}
