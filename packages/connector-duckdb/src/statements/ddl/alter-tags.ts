import { createTag, deleteTags, hasCode, LochanError, renameTag, type Table } from '@lochan/core/internal';
import type { Statement } from '@lochan/sql/internal';
import { beforeSchemaChange } from '../../session/immediate-change.js';
import type { Reply } from '../../session/reply.js';
import { notify, type StatementContext } from '../../session/state.js';
import { findTarget } from '../dml/target.js';

type AlterTags = Statement<'alter-tags'>;

const COMMAND = 'ALTER TABLE';

/** Splits a comma-separated list of tags, unless the whole text is one tag's name. */
async function tagsToDelete(
  context: StatementContext,
  table: Table,
  list: string,
  ifExists: boolean,
): Promise<string[]> {
  if (await table.tags.find(list)) return [list];
  const names: string[] = [];
  for (const name of new Set(list.split(',').map((part) => part.trim()))) {
    if (!ifExists || (await table.tags.find(name))) names.push(name);
    else notify(context, `${table.displayName} has no tag "${name}".`);
  }
  return names;
}

async function changeTags(context: StatementContext, { name, action }: AlterTags): Promise<void> {
  const table = (await findTarget(context, { name, alias: undefined, options: {} }))?.table;
  if (!table)
    throw new LochanError('invalid_statement', `${name.parts.join('.')} is no table of the lake, so it has no tags.`);
  await beforeSchemaChange(context, COMMAND);
  switch (action.kind) {
    case 'create-tag':
      await createTag(table, action.tag, action).catch((error) => {
        if (!action.ifNotExists || !hasCode(error, 'object_exists')) throw error;
        notify(context, `The tag "${action.tag}" already exists, and stays as it is.`);
      });
      return;
    case 'delete-tag':
      await deleteTags(table, await tagsToDelete(context, table, action.tag, action.ifExists));
      return;
    case 'rename-tag':
      await renameTag(table, action.tag, action.to);
  }
}

/** Handles the forms of ALTER TABLE that create, delete or rename a tag. */
export async function alterTags(context: StatementContext, statement: AlterTags): Promise<Reply> {
  await changeTags(context, statement).catch((error) => {
    if (!statement.ifExists || !hasCode(error, 'table_not_found')) throw error;
    notify(context, error.message);
  });
  return { command: COMMAND };
}
