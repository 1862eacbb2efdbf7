// Parses SQL text into statements. Queries and expressions stay tokens, for DuckDB to parse. Nothing here reads a
// catalog, and a syntax error points into the user's text.
//
//   lexer/    tokens, splitting a script, and rendering tokens as SQL
//   syntax/   the types of statements and their clauses
//   parser/   a file for each family of statements; parse-statement.ts dispatches
//   query/    finding the tables that a query names, with their hints and time travel

export { render } from './lexer/fragment.js';
export { isComplete, type StatementSource, splitScript } from './lexer/script.js';
export type { Fragment, Token, TokenKind } from './lexer/token.js';
export { tokenize } from './lexer/tokenize.js';
export { parseScript, parseStatement } from './parser/parse-statement.js';
export type { Statement, StatementKind } from './syntax/statement.js';
