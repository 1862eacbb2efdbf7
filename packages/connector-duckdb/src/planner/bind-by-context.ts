import type { DuckDBType } from '@duckdb/node-api';
import { containsType, type DataType } from '@lochan/core/internal';
import { paimonType } from '@lochan/engine-duckdb/internal';
import { type Fragment, is, parameterIndex, type Token } from '@lochan/sql/internal';
import type { StatementContext } from '../session/state.js';
import { inferParameters } from './infer-parameters.js';
import { bindParameters, forColumn, holdsTemporal } from './parameters.js';
import type { LakeSource } from './source.js';

const MAX_ASKED_ALONE = 16;

function placeOf(type: DuckDBType | undefined): DataType | undefined {
  try {
    return type && paimonType(type, '');
  } catch {
    // No column has this type, such as INTERVAL, so it gives a Date or a bigint no other meaning.
    return undefined;
  }
}

const hasTime = (source: LakeSource | string) =>
  typeof source !== 'string' && source.fields.some(({ type }) => containsType(type, ({ kind }) => kind === 'TIME'));

/**
 * Binds the parameters that hold a Date or a TIME, after asking DuckDB what each is compared with: in `day = ?`, a Date
 * means a day in UTC, and in `created = ?` an instant. `withStandIns` makes the query one that DuckDB can prepare.
 */
export async function bindByContext(
  context: StatementContext,
  query: Fragment,
  sources: Iterable<LakeSource | string>,
  withStandIns: (query: Fragment) => Fragment,
): Promise<Fragment> {
  const { parameters } = context;
  const open = parameters.length > 0 ? query.filter(({ kind }) => kind === 'parameter') : [];
  if (open.length === 0) return query;
  const withTimes =
    [...sources].some(hasTime) || context.session.temporaryTables.size > 0 || query.some((token) => is(token, 'TIME'));
  const asked = open.filter((token) => holdsTemporal(parameters[parameterIndex(token)], withTimes));
  if (asked.length === 0) return bindParameters(query, parameters);
  const infer = async (tokens: readonly Token[]) => {
    // Each use of a parameter gets a number of its own, as each may meet another type.
    const numbers = new Map(tokens.map((token, at) => [token, `$${at + 1}`]));
    const numbered = query.flatMap((token): Token | Fragment => {
      const text = numbers.get(token);
      return text ? { ...token, text } : bindParameters([token], parameters);
    });
    return inferParameters(context, withStandIns(numbered), []);
  };
  const types = await infer(asked);
  const places = new Map(asked.map((token, at) => [token, types[at]]));
  // DuckDB gives up at the first parameter that it cannot type, as in `year(?)`, so the others are asked for alone.
  const untyped = asked.length > 1 ? asked.filter((token) => !places.get(token)) : [];
  for (const token of untyped.slice(0, MAX_ASKED_ALONE)) places.set(token, (await infer([token]))[0]);
  const marked = query.flatMap((token) => {
    const place = placeOf(places.get(token));
    return place ? forColumn([token], place) : token;
  });
  return bindParameters(marked, parameters);
}
