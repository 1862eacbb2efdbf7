import { is, isName, nameOf, type Token } from '@lochan/sql/internal';

/** The set of the words in a text, split at whitespace. */
export const wordSet = (words: string): ReadonlySet<string> => new Set(words.trim().split(/\s+/));

/** Postgres's reserved words. Every other word may name a column. */
const RESERVED = wordSet(`ALL ANALYSE ANALYZE AND ANY ARRAY AS ASC ASYMMETRIC BOTH CASE CAST CHECK COLLATE COLUMN
  CONSTRAINT CREATE DEFAULT DEFERRABLE DESC DISTINCT DO ELSE END EXCEPT FETCH FOR FOREIGN FROM GRANT GROUP HAVING IN
  INITIALLY INTERSECT INTO LATERAL LEADING LIMIT NOT OFFSET ON ONLY OR ORDER PLACING PRIMARY REFERENCES RETURNING SELECT
  SOME SYMMETRIC TABLE THEN TO TRAILING UNION UNIQUE USING VARIADIC WHEN WHERE WINDOW WITH`);

/** Whether the token is an unquoted word in the set. */
export function isIn(token: Token | undefined, words: ReadonlySet<string>): boolean {
  return token?.kind === 'word' && words.has(token.value);
}

export const isReserved = (token: Token | undefined): boolean => isIn(token, RESERVED);

/** The token's name in lower case, or undefined if the token is not a name. */
export function lowerName(token: Token | undefined): string | undefined {
  return isName(token) ? nameOf(token).toLowerCase() : undefined;
}

/** The name as Postgres folds it: in lower case unless it is quoted. */
export function foldedName(token: Token): string {
  return token.kind === 'word' ? token.text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : token.value;
}

/** Whether a query starts with these two tokens. PIVOT, DESCRIBE, VALUES and the like may also name a column. */
export function startsQuery(first: Token | undefined, second: Token | undefined): boolean {
  if (is(first, 'SELECT', 'WITH', 'FROM', 'TABLE')) return true;
  if (is(first, 'VALUES')) return is(second, '(');
  if (!is(first, 'PIVOT', 'UNPIVOT', 'PIVOT_WIDER', 'PIVOT_LONGER', 'DESCRIBE', 'DESC', 'SUMMARIZE', 'SHOW'))
    return false;
  if (is(second, '(', 'SELECT', 'WITH', 'FROM', 'TABLE') || second?.kind === 'string') return true;
  return isName(second) && !isReserved(second) && !is(second, 'IS', 'LIKE', 'ILIKE', 'BETWEEN', 'AT', 'SIMILAR');
}
