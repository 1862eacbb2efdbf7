// Without a key, a row is its values. What the source added is added, and what it removed is removed. An update
// shows as one commit that removes a row and adds another, so that is how a conflict of updates is found.
import { deltaOf, LochanError, type MergeSide, planScan, type RowMerge, viewOfSnapshot } from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { unionAll, valueColumns } from '../merge-engines/row-columns.js';
import { columnAligner } from '../read/align-rows.js';
import { scanPlanSql } from '../read/scan-plan-sql.js';
import { quoteText } from '../sql-text/quote.js';
import { type BranchMergePlan, sameRow, stageRowDiff } from './merge-plan.js';

/** What one side did to the rows that both sides removed. */
interface Rewrites {
  /** Those of the rows that it may have updated, and not merely deleted. */
  readonly updated: string;
  /** The rows that took their place. */
  readonly replacements: string;
  /** False if `replacements` may also hold rows that have nothing to do with them, or lack some. */
  readonly isExact: boolean;
}

class AppendBranchMerge {
  readonly #columns: string;

  constructor(
    private readonly workspace: Workspace,
    private readonly merge: RowMerge,
  ) {
    this.#columns = valueColumns(merge.merged);
  }

  #added = (changes: string) => `SELECT ${this.#columns} FROM ${changes} WHERE _kind = 0`;
  #removed = (changes: string) => `SELECT ${this.#columns} FROM ${changes} WHERE _kind = 3`;

  async #rewritesOf(side: MergeSide, changes: string, contested: string): Promise<Rewrites> {
    const { workspace, merge } = this;
    const nothing = `${contested} WHERE false`;
    const added = this.#added(changes);
    if (!(await workspace.hasRows(added))) return { updated: nothing, replacements: nothing, isExact: true };
    if (!side.steps) return { updated: contested, replacements: added, isExact: false };
    const [updated, replacements] = [[nothing], [nothing]];
    let isExact = true;
    for (const [i, snapshot] of side.steps.entries()) {
      const previous = side.steps[i - 1];
      if (!previous || snapshot.commitKind === 'COMPACT') continue;
      const onlyAdds =
        snapshot.indexManifest === previous.indexManifest && (await deltaOf(side.table, snapshot)).removed.length === 0;
      if (onlyAdds) continue;
      const step = await stageRowDiff(
        workspace,
        merge,
        await viewOfSnapshot(side.table, previous),
        await viewOfSnapshot(side.table, snapshot),
      );
      const hit = both(this.#removed(step), contested);
      if (!(await workspace.hasRows(hit)) || !(await workspace.hasRows(this.#added(step)))) continue;
      updated.push(hit);
      replacements.push(this.#added(step));
      const strays = unionAll([except(this.#removed(step), contested), except(this.#added(step), added)]);
      isExact &&= !(await workspace.hasRows(strays));
    }
    return { updated: unionAll(updated), replacements: unionAll(replacements), isExact };
  }

  /** SQL for the delete actions: the _file and _pos of one stored copy in the target for each row to delete. */
  async #locate(doomed: string): Promise<string> {
    const { merged, target } = this.merge;
    const { name, rowCount } = await this.workspace.createTempTable(
      `SELECT *, count(*) AS _copies FROM (${doomed}) GROUP BY ALL`,
    );
    if (rowCount === 0) return `SELECT ${this.#columns}, 'delete', NULL, NULL FROM ${name}`;
    const labels = { _file: ({ file }: { file: { fileName: string } }) => quoteText(file.fileName) };
    const stored = await scanPlanSql(await planScan(target, { levels: 'all' }), { labels, positions: true });
    const aligned = (await columnAligner(target.table, merged, target.table))(stored, ['_file', '_pos']);
    return `SELECT _stored.* EXCLUDE (_file, _pos), 'delete', _file, _pos
      FROM (${aligned}) AS _stored JOIN ${name} AS _doomed ON ${sameRow(merged, '_stored', '_doomed')}
      QUALIFY row_number() OVER (PARTITION BY _doomed.rowid ORDER BY _file, _pos) <= _copies`;
  }

  async plan(): Promise<BranchMergePlan> {
    const { workspace, merge } = this;
    const { base, source, target, onConflict } = merge;
    const theirs = await stageRowDiff(workspace, merge, base, source);
    const removes = await workspace.hasRows(this.#removed(theirs));
    // What the target did matters only where the source removed rows.
    const ours = removes ? await stageRowDiff(workspace, merge, base, target) : `(FROM ${theirs} WHERE false)`;
    const contested = await workspace.createTempTable(both(this.#removed(theirs), this.#removed(ours)));
    let inserts = this.#added(theirs);
    let deletes = except(this.#removed(theirs), this.#removed(ours));
    let conflicts = `FROM ${contested.name} WHERE false`;
    if (contested.rowCount > 0) {
      const bySource = await this.#rewritesOf(source, theirs, `FROM ${contested.name}`);
      const byTarget = await this.#rewritesOf(target, ours, `FROM ${contested.name}`);
      const differences = unionAll([
        except(bySource.replacements, byTarget.replacements),
        except(byTarget.replacements, bySource.replacements),
      ]);
      const agree = !(await workspace.hasRows(differences));
      if (!agree) conflicts = `(${bySource.updated}) UNION (${byTarget.updated})`;
      if (!agree && onConflict !== 'fail' && !(onConflict === 'source' ? byTarget : bySource).isExact)
        throw ambiguousUpdateError(merge);
      if (agree || onConflict !== 'source') inserts = except(inserts, bySource.replacements);
      else deletes = unionAll([deletes, byTarget.replacements]);
    }
    const changes = unionAll([
      `SELECT *, 'insert' AS _action, CAST(NULL AS VARCHAR) AS _file, CAST(NULL AS BIGINT) AS _pos FROM (${inserts})`,
      await this.#locate(deletes),
    ]);
    return {
      changes: `FROM ${(await workspace.createTempTable(changes)).name}`,
      conflicts,
      identifiedBy: merge.merged.schema.fields,
    };
  }
}

const except = (rows: string, others: string) => `SELECT * FROM ((${rows}) EXCEPT ALL (${others}))`;
const both = (rows: string, others: string) => `SELECT * FROM ((${rows}) INTERSECT ALL (${others}))`;

function ambiguousUpdateError({ source, target }: RowMerge): LochanError {
  return new LochanError(
    'merge_conflict',
    `Cannot merge ${source.table.displayName} into ${target.table.branch}: both changed the same rows, and without a primary ` +
      'key it cannot be told which new rows came from those. Delete the rows that should lose from their branch, and merge again.',
  );
}

/** Plans a branch merge of a table without a primary key, whose rows are matched by all their values. */
export function planAppendBranchMerge(workspace: Workspace, merge: RowMerge): Promise<BranchMergePlan> {
  return new AppendBranchMerge(workspace, merge).plan();
}
