import { quoteName } from '@lochan/engine-duckdb/internal';
import { is, isName, nameOf, type Token, tokenize } from '@lochan/sql/internal';

/** Words that may replace the text from `start` to the cursor. */
export interface Completion {
  readonly start: number;
  readonly candidates: readonly string[];
}

/** The catalog's names that completion can offer. */
export interface Vocabulary {
  readonly database: string;
  readonly databases: readonly string[];
  readonly tables: readonly {
    readonly database: string;
    readonly table: string;
    readonly columns: readonly string[];
  }[];
  readonly procedures: readonly string[];
}

const KEYWORDS =
  `ALTER ANALYZE AND AS ASC BEGIN BETWEEN BIGINT BOOLEAN BY CALL CASE CAST CATALOG COLUMN COLUMNS COMMIT COPY
  CREATE DATABASE DATABASES DATE DECIMAL DELETE DESC DESCRIBE DISTINCT DOUBLE DROP ELSE END EXISTS EXPLAIN FROM GROUP HAVING
  INSERT INTO JOIN KEY LEFT LIKE LIMIT MATCHED MERGE NOT NULL ORDER OVERWRITE PARTITION PARTITIONED PARTITIONS PRIMARY
  PROCEDURES RENAME RESET ROLLBACK SELECT SET SHOW STRING TABLE TABLES TBLPROPERTIES THEN TIMESTAMP TRUNCATE UNION UPDATE
  USE USING VALUES VERSION WHEN WHERE WITH`.split(/\s+/);
const BEFORE_TABLE = ['FROM', 'JOIN', 'INTO', 'UPDATE', 'TABLE', 'DESCRIBE', 'DESC', 'TRUNCATE', 'USING', 'OVERWRITE'];

const same = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();
const spell = (name: string) => (/^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : quoteName(name));

function candidatesAfter(before: readonly Token[], all: readonly Token[], typed: string, known: Vocabulary): string[] {
  const [earlier, last] = [before.at(-2), before.at(-1)];
  const tablesOf = (database: string) =>
    known.tables.filter((table) => same(table.database, database)).map(({ table }) => spell(table));
  const named = known.tables.filter(({ table }) =>
    all.some((token) => isName(token) && same(nameOf(token).split('$')[0] ?? '', table)),
  );
  const columnsOf = (tables: Vocabulary['tables']) => tables.flatMap(({ columns }) => columns.map(spell));
  if (is(last, '.') && isName(earlier)) {
    const owner = nameOf(earlier);
    if (same(owner, 'sys')) return known.procedures.map((name) => `${name}(`);
    if (known.databases.some((database) => same(database, owner))) return tablesOf(owner);
    const table = named.filter((candidate) => same(candidate.table, owner));
    return columnsOf(table.length > 0 ? table : named);
  }
  if (is(last, 'CALL'))
    return known.procedures.map((name) => (name.startsWith(typed) && typed ? `${name}(` : `sys.${name}(`));
  if (is(last, 'USE', 'DATABASE')) return known.databases.map(spell);
  if (is(last, ...BEFORE_TABLE) || (last?.text === 'd' && earlier?.text === '\\')) {
    return [...tablesOf(known.database), ...known.databases.map((database) => `${spell(database)}.`)];
  }
  const keywords = typed === typed.toUpperCase() ? KEYWORDS : KEYWORDS.map((word) => word.toLowerCase());
  const columns = before.length === 0 ? [] : columnsOf(named.length > 0 ? named : known.tables);
  const isColumn = columns.some((column) => column.toLowerCase().startsWith(typed.toLowerCase()));
  return isColumn ? columns : keywords;
}

/** Completes the word at the cursor as a table, column, procedure or keyword, by what stands before it. */
export function complete(text: string, cursor: number, known: Vocabulary): Completion {
  const tokens = tokenize(text.slice(0, cursor));
  const last = tokens.at(-1);
  const isPartial =
    last !== undefined &&
    last.offset + last.text.length === cursor &&
    (last.kind === 'word' || last.kind === 'unclosed');
  const typed = isPartial ? last.text : '';
  const start = cursor - typed.length;
  const fits = (word: string) =>
    [word, word.replace(/^"/, '')].some((form) => form.toLowerCase().startsWith(typed.toLowerCase()));
  // A string that is being typed is most often a procedure's table.
  const words = typed.startsWith("'")
    ? known.tables.map(({ database, table }) => `'${database}.${table}'`)
    : candidatesAfter(isPartial ? tokens.slice(0, -1) : tokens, tokenize(text), typed, known);
  return { start, candidates: [...new Set(words.filter(fits))].sort() };
}
