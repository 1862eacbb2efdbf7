export { type ExportOptions, exportTable } from './export-table.js';
export { exportViews } from './export-views.js';
export { followInput } from './follow-input.js';
export type { ImportOptions } from './import-files.js';
export { importFiles } from './lazy-import.js';
export type { ImportProgress } from './staging/import-options.js';
export { tableReference } from './table-reference.js';
