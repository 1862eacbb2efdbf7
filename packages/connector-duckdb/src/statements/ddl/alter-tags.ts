import { createTag, deleteTags, hasCode, LochanError, renameTag, type Table } from '@lochan/core/internal';
import type { Statement } from '@lochan/sql/internal';
import { beforeSchemaChange } from '../../session/immediate-change.js';
import type { Reply } from '../../session/reply.js';
import { notify, type Run } from '../../session/state.js';
import { findTarget } from '../dml/target.js';

type AlterTags = Statement<'alter-tags'>;

const COMMAND = 'ALTER TABLE';

/** Splits a comma-separated list of tags, unless the whole text is one tag's name. */
async function tagsToDelete(run: Run, table: Table, list: string, ifExists: boolean): Promise<string[]> {
  if (await table.tags.find(list)) return [list];
  const names: string[] = [];
  for (const name of new Set(list.split(',').map((part) => part.trim()))) {
    if (!ifExists || (await table.tags.find(name))) names.push(name);
    else notify(run, `${table.displayName} has no tag "${name}".`);
  }
  return names;
}

async function changeTags(run: Run, { name, action }: AlterTags): Promise<void> {
  const table = (await findTarget(run, { name, alias: undefined, options: {} }))?.table;
  if (!table)
    throw new LochanError('invalid_statement', `${name.parts.join('.')} is no table of the lake, so it has no tags.`);
  await beforeSchemaChange(run, COMMAND);
  switch (action.kind) {
    case 'create-tag':
      await createTag(table, action.tag, action).catch((error) => {
        if (!action.ifNotExists || !hasCode(error, 'object_exists')) throw error;
        notify(run, `The tag "${action.tag}" already exists, and stays as it is.`);
      });
      return;
    case 'delete-tag':
      await deleteTags(table, await tagsToDelete(run, table, action.tag, action.ifExists));
      return;
    case 'rename-tag':
      await renameTag(table, action.tag, action.to);
  }
}

/** Handles the forms of ALTER TABLE that create, delete or rename a tag. */
export async function alterTags(run: Run, statement: AlterTags): Promise<Reply> {
  await changeTags(run, statement).catch((error) => {
    if (!statement.ifExists || !hasCode(error, 'table_not_found')) throw error;
    notify(run, error.message);
  });
  return { command: COMMAND };
}
