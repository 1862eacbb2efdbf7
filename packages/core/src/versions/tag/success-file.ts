import { touchSuccessFile } from '../../storage/success-file.js';
import type { Table } from '../../table/table.js';

const pathOf = ({ tags }: Table, name: string) => `${tags.successFolder}/${name}_SUCCESS`;

/** Writes the tag's success file, if the table keeps them. */
export async function markTagCreated(table: Table, name: string): Promise<void> {
  if (table.options.get('tag.create-success-file')) await touchSuccessFile(table.storage, pathOf(table, name));
}

/** Deletes the tag's success file, if the table keeps them. */
export async function markTagDeleted(table: Table, name: string): Promise<void> {
  if (table.options.get('tag.create-success-file')) await table.storage.delete(pathOf(table, name));
}
