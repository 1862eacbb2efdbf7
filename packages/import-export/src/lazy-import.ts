import type * as importing from './import-files.js';

/** Imports files into a table. The decoders and their tables of code pages are loaded at the first call. */
export const importFiles: typeof importing.importFiles = async (...parameters) =>
  (await import('./import-files.js')).importFiles(...parameters);
