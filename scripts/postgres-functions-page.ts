import { SAME } from '../packages/connector-pg-wire/src/functions/definition.js';
import type { Overload } from '../packages/connector-pg-wire/src/functions/resolve.js';
import { TOPICS } from '../packages/connector-pg-wire/src/functions/table.js';

export const POSTGRES_FUNCTIONS_PAGE = new URL('../docs/postgres-functions.md', import.meta.url);

const INTRODUCTION = `# Postgres functions and operators

<!-- Generated from packages/connector-pg-wire/src/functions by \`npm run docs:postgres\`. -->

What [a Postgres client](postgres-sql.md) can call. A name that is *the same* goes to DuckDB's function, once its
arguments have Postgres's types. A *translated* one becomes other SQL, for some or all of its types. A function or
operator of Postgres's that is not here is an error. Comparisons, IN, ANY, ALL, BETWEEN and CASE take every type.

The operators \`~~\` and \`~~*\` are LIKE and ILIKE, \`timezone\` is AT TIME ZONE, and \`similar_to_escape\` serves
SIMILAR TO.`;

const code = (text: string) => `\`${text.replaceAll('|', '\\|')}\``;

function topicOf([title, overloads]: [string, readonly Overload[]]): string {
  const taken = overloads.filter(({ implementation }) => typeof implementation !== 'object');
  const names = [...new Set(taken.map(({ name }) => name))].sort();
  const isSame = (name: string) => taken.every((one) => one.name !== name || one.implementation === SAME);
  const refused = overloads.flatMap(({ name, parameters, implementation }) =>
    typeof implementation === 'object'
      ? [['Refused', `${code(`${name}(${parameters.join(', ')})`)}. ${implementation.refused}`]]
      : [],
  );
  const rows = [
    ['The same', names.filter(isSame).map(code).join(' ')],
    [
      'Translated',
      names
        .filter((name) => !isSame(name))
        .map(code)
        .join(' '),
    ],
    ...refused,
  ].filter(([, list]) => list !== '');
  return [`## ${title}`, '', '| Kind | Names |', '|---|---|', ...rows.map((row) => `| ${row.join(' | ')} |`)].join(
    '\n',
  );
}

export function postgresFunctionsPage(): string {
  return `${[INTRODUCTION, ...Object.entries(TOPICS).map(topicOf)].join('\n\n')}\n`;
}
