import { nameToken } from '../lexer/fragment.js';
import { type Fragment, is, isName, nameOf, type Token } from '../lexer/token.js';

/** A table that was written as `db.t` with no alias, and the index of the alias that it was given. */
export interface ImplicitAlias {
  readonly parts: readonly string[];
  readonly index: number;
}

/** Whether these parts stand at `start`, with a dot after each. */
function spells(tokens: Fragment, start: number, parts: readonly string[]): boolean {
  return parts.every((part, step) => {
    const token = tokens[start + 2 * step];
    return isName(token) && nameOf(token).toLowerCase() === part.toLowerCase() && is(tokens[start + 2 * step + 1], '.');
  });
}

/** Rewrites `db.t.column` to use t's alias: `t.column`, or `"db.t".column` if two databases' t are in the query. */
export function shortenQualifiers(query: Fragment, aliases: readonly ImplicitAlias[]): Fragment {
  const tokens: (Token | undefined)[] = [...query];
  const keyOf = (parts: readonly string[], count: number) => parts.slice(-count).join('.').toLowerCase();
  for (const { parts, index } of aliases) {
    const clashes = aliases.some(
      (other) => keyOf(other.parts, 1) === keyOf(parts, 1) && keyOf(other.parts, 2) !== keyOf(parts, 2),
    );
    const alias = parts.slice(clashes ? -2 : -1).join('.');
    for (const [start, token] of query.entries()) {
      if (!isName(token) || is(query[start - 1], '.')) continue;
      const written = [parts, parts.slice(-2)].find((qualifier) => spells(query, start, qualifier));
      if (!written) continue;
      tokens.fill(undefined, start, start + 2 * written.length - 1);
      tokens[start] = nameToken(alias, token.offset);
      tokens[index] = nameToken(alias);
    }
  }
  return tokens.filter((token) => token !== undefined);
}
