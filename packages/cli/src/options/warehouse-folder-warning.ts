import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { printNotice } from '../display/terminal.js';

/** A warning if the warehouse's folder is missing, or is a table's or a database's, and so would seem empty. */
export function warehouseFolderWarning(warehouse: string): string | undefined {
  if (/^[a-z][a-z\d+.-]+:/i.test(warehouse)) return undefined;
  if (!existsSync(warehouse)) return `There is no folder ${warehouse}. It starts as an empty warehouse.`;
  if (existsSync(join(warehouse, 'schema', 'schema-0')))
    return `${warehouse} is a table's folder. The warehouse is the folder that holds the .db folders.`;
  return /\.db\/?$/.test(warehouse)
    ? `${warehouse} looks like a database's folder. The warehouse is the one above it.`
    : undefined;
}

/** Prints that warning, but only on a terminal: a script may well start a new warehouse at each run. */
export function warnAboutWarehouseFolder(warehouse: string): void {
  const message = process.stderr.isTTY ? warehouseFolderWarning(warehouse) : undefined;
  if (message) printNotice({ severity: 'notice', message });
}
