// What the other Lochan packages share. It is no part of the public API, and changes with any release.

export { generated, joinFragments, nameToken, originOf, render, sql, stringToken } from './lexer/fragment.js';
export { errorAt, positionAt, type StatementSource } from './lexer/script.js';
export {
  closingBracket,
  type Fragment,
  is,
  isName,
  nameOf,
  nesting,
  parameterIndex,
  splitAtCommas,
  type Token,
} from './lexer/token.js';
export { tokenize } from './lexer/tokenize.js';
export { Cursor } from './parser/cursor.js';
export { parseType } from './parser/data-type.js';
export { parseScript, parseStatement, parseTableName } from './parser/parse-statement.js';
export { extractTables } from './query/extract-tables.js';
export { placeholderIndex } from './query/table-placeholder.js';
export { parseTableReference, type TableReference, type TimeTravel } from './query/table-reference.js';
export type {
  AlterAction,
  Assignment,
  ColumnDefinition,
  MergeAction,
  MergeClause,
  OnConflict,
  PartitionValue,
  QualifiedName,
  TransactionModes,
  WriteTarget,
} from './syntax/clauses.js';
export type { Statement, StatementKind } from './syntax/statement.js';
