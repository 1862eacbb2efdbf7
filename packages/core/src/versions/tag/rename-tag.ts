import { checkNewName } from '../../schema/names.js';
import { deleteStep, writeStep } from '../../table/locking/journal.js';
import { withMaintenanceLock } from '../../table/maintenance-lock.js';
import type { Table } from '../../table/table.js';
import { tagExistsError } from './create-tag.js';
import { markTagCreated, markTagDeleted } from './success-file.js';

export async function renameTag(opened: Table, from: string, to: string): Promise<void> {
  checkNewName('tag', to);
  await withMaintenanceLock(opened, async (table, lock) => {
    const { tags, storage } = table;
    await tags.get(from);
    if (await tags.find(to)) throw tagExistsError(table, to);
    await lock.apply({
      steps: [writeStep(tags.path(to), await storage.read(tags.path(from))), deleteStep(tags.path(from))],
    });
    await markTagDeleted(table, from);
    await markTagCreated(table, to);
  });
}
