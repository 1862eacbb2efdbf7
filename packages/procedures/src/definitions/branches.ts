import {
  createBranch,
  deleteBranches,
  fastForward,
  listBranchNames,
  renameBranch,
  STRING,
} from '@lochan/core/internal';
import { names, optional, snapshotId, text } from '../registry/parameter.js';
import { defineProcedure } from '../registry/procedure.js';
import { wholeTable } from '../registry/table-parameter.js';
import { counted, noticeRewoundConsumers } from './messages.js';

export const BRANCH_PROCEDURES = [
  defineProcedure({
    name: 'create_branch',
    summary: 'Starts a branch: empty, from a tag or from a snapshot. It copies no data.',
    parameters: {
      table: wholeTable('The table. With `$branch_name`, the tag or snapshot is one of that branch.'),
      branch: text('The name of the new branch.', 'branch_name'),
      tag: optional(text('The tag to start from.', 'tag_name')),
      snapshot: optional(snapshotId('The snapshot to start from.', 'snapshot_id')),
    },
    example: "'sales.orders', 'dev', 'v1'",
    async run({ table, branch, tag, snapshot }) {
      const start = await createBranch(table, branch, { tag, snapshotId: snapshot });
      return `Created branch ${branch} of ${table.displayName}, ${start ? `at snapshot ${start.id}` : 'empty'}.`;
    },
  }),
  defineProcedure({
    name: 'delete_branch',
    aliases: ['drop_branch'],
    summary: 'Deletes branches. Files that only they used stay until remove_orphan_files.',
    parameters: { table: wholeTable(), branch: names('The branches, separated by commas.', 'branch_name', 'branches') },
    example: "'sales.orders', 'dev'",
    async run({ table, branch }) {
      await deleteBranches(table, branch);
      return `Deleted ${branch.length === 1 ? 'branch' : 'branches'} ${branch.join(', ')}.`;
    },
  }),
  defineProcedure({
    name: 'list_branches',
    summary: 'Lists the branches besides main.',
    parameters: { table: wholeTable() },
    columns: { branch_name: STRING },
    lists: true,
    readOnly: true,
    example: "'sales.orders'",
    async run({ table }) {
      const branches = await listBranchNames(table.location);
      return { message: branches.join(', '), rows: branches.map((name) => [name]) };
    },
  }),
  defineProcedure({
    name: 'rename_branch',
    summary: 'Gives a branch another name.',
    parameters: {
      table: wholeTable(),
      from_branch: text('Its name now.', 'branch', 'branch_name'),
      to_branch: text('Its new name.', 'target_branch'),
    },
    example: "'sales.orders', 'dev', 'staging'",
    async run({ table, from_branch, to_branch }) {
      await renameBranch(table, from_branch, to_branch);
      return `Renamed branch ${from_branch} to ${to_branch}.`;
    },
  }),
  defineProcedure({
    name: 'fast_forward',
    summary: "Gives main a branch's snapshots, schemas and tags. What main loses is kept in a backup branch.",
    parameters: { table: wholeTable(), branch: text('The branch.', 'branch_name') },
    example: "'sales.orders', 'dev'",
    async run({ table, branch }, context) {
      const { headId, discarded, movedTags, backup, rewoundConsumers } = await fastForward(table, branch);
      noticeRewoundConsumers(context, rewoundConsumers);
      const done = `Fast-forwarded ${table.displayName} to ${branch}, at snapshot ${headId}.`;
      if (backup === undefined) return done;
      const tags = movedTags.length > 0 ? ` and ${counted(movedTags.length, 'tag')} (${movedTags.join(', ')})` : '';
      return `${done} Discarded ${counted(discarded, 'commit')}${tags} of main; its old head is kept as the branch ${backup}.`;
    },
  }),
];
