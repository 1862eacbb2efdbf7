import { type Fragment, parameterIndex, type Token } from '@lochan/sql/internal';

/** The tokens with something else in the place of each parameter. */
export function substitute(tokens: Fragment, value: (index: number, token: Token) => Fragment): Fragment {
  return tokens.flatMap((token) => (token.kind === 'parameter' ? value(parameterIndex(token), token) : token));
}
