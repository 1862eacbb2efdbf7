// Imports files into tables and exports tables to files. This entry is for the other Lochan packages: it is no public
// API, and changes with any release. An import of files checks every value first, and then makes one commit.
//
//   import-files.ts   the steps of an import; import-target.ts finds or creates its table
//   source/           globs, streams, decompression, and detecting the format
//   text-encoding/    guessing a text file's encoding, and decoding it
//   csv/, json/       parsing files into a temporary table of text; stage-parquet.ts stages a view
//   direct/           the fast path, which hands clean CSV and JSON straight to DuckDB's readers
//   staging/          the options, the staged rows and column name matching
//   values/           type inference, and parsing numbers and dates
//   follow-input.ts   streaming import of JSON Lines and Debezium events (debezium.ts)
//   export-table.ts   a table to a file; export-views.ts writes views for a stock DuckDB

export { type ExportOptions, exportTable } from './export-table.js';
export { exportViews } from './export-views.js';
export { followInput } from './follow-input.js';
export type { ImportOptions } from './import-files.js';
export { importFiles } from './lazy-import.js';
export type { ImportProgress } from './staging/import-options.js';
export { tableReference } from './table-reference.js';
