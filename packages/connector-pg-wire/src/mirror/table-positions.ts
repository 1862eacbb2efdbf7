import { type Fragment, is, nesting } from '@lochan/sql/internal';

const AFTER_FROM_CLAUSE = new Set(
  'SELECT WHERE GROUP HAVING WINDOW QUALIFY ORDER LIMIT OFFSET UNION INTERSECT EXCEPT RETURNING SET VALUES'.split(' '),
);
const CALLS_WITH_FROM = ['EXTRACT', 'SUBSTRING', 'TRIM', 'OVERLAY'];

/** The indexes at which an item of a FROM clause starts. */
export function tablePositions(tokens: Fragment): Set<number> {
  const positions = new Set<number>();
  const levels: ('from' | 'other' | 'call')[] = ['other'];
  for (const [at, token] of tokens.entries()) {
    const level = levels.at(-1);
    const step = nesting(token);
    if (step > 0) {
      if (positions.has(at)) positions.add(at + 1);
      levels.push(positions.has(at) ? 'from' : is(tokens[at - 1], ...CALLS_WITH_FROM) ? 'call' : 'other');
    } else if (step < 0) levels.pop();
    else if (level === 'call' || is(tokens[at - 1], '.')) continue;
    else if (is(token, 'FROM') && !is(tokens[at - 1], 'DISTINCT')) {
      levels[levels.length - 1] = 'from';
      positions.add(at + 1);
    } else if (is(token, 'JOIN', 'LATERAL', 'ONLY', 'TABLE') || (level === 'from' && is(token, ','))) {
      positions.add(at + 1);
    } else if (token.kind === 'word' && AFTER_FROM_CLAUSE.has(token.value)) levels[levels.length - 1] = 'other';
  }
  return positions;
}
