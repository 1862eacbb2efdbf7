import { BIGINT, MAIN_BRANCH, type MergeOutcome, mergeBranch, STRING } from '@lochan/core/internal';
import { choice, flag, optional, text } from '../registry/parameter.js';
import { defineProcedure } from '../registry/procedure.js';
import { wholeTable } from '../registry/table-parameter.js';
import { counted } from './messages.js';

function changesText({ inserted, updated, deleted, addedColumns }: MergeOutcome): string {
  const columns =
    addedColumns.length > 0 ? `, ${counted(addedColumns.length, 'new column')} (${addedColumns.join(', ')})` : '';
  return `${inserted} inserted, ${updated} updated, ${deleted} deleted${columns}`;
}

export const MERGE_BRANCH = defineProcedure({
  name: 'merge_branch',
  summary: 'Commits to one branch the row changes that another has made since their common ancestor.',
  parameters: {
    table: wholeTable(),
    source_branch: text('The branch whose changes are taken.', 'source'),
    target_branch: optional(text('The branch that gets them. The default is `main`.', 'target')),
    on_conflict: optional(
      choice(
        'fail',
        'source',
        'target',
      )('For rows changed on both sides: `fail` (the default), or the side that wins, `source` or `target`.'),
    ),
    dry_run: optional(flag('Reports the changes and conflicts, and commits nothing.')),
  },
  columns: {
    result: STRING,
    inserted: BIGINT,
    updated: BIGINT,
    deleted: BIGINT,
    conflicts: BIGINT,
    snapshot_id: BIGINT,
  },
  example: "table => 'sales.orders', source_branch => 'dev', on_conflict => 'source'",
  async run(
    {
      table,
      source_branch: source,
      target_branch: target = MAIN_BRANCH,
      on_conflict: onConflict = 'fail',
      dry_run: dryRun = false,
    },
    context,
  ) {
    const outcome = await mergeBranch(context.engine, table, {
      source,
      target,
      onConflict,
      dryRun,
      signal: context.signal,
    });
    const { inserted, updated, deleted, conflictCount, conflicts, snapshot } = outcome;
    for (const notice of [...conflicts.map((row) => `Changed on both sides: ${row}`), ...outcome.notices])
      context.notice(notice);
    const verdict = onConflict === 'fail' ? 'would stop the merge' : `settled for the ${onConflict}`;
    const settled = conflictCount > 0 ? ` ${counted(conflictCount, 'conflict')} ${verdict}.` : '';
    const message = outcome.wasUpToDate
      ? `${target} already has all of ${source}.`
      : `${dryRun ? 'Would merge' : 'Merged'} ${source} into ${target}: ${changesText(outcome)}.${settled}`;
    const counts = [inserted, updated, deleted, conflictCount].map(BigInt);
    return { message, rows: [[message, ...counts, snapshot ? BigInt(snapshot.id) : null]] };
  },
});
