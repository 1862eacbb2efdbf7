import {
  ALWAYS,
  holdsRetractions,
  type PlannedFile,
  type RowDemand,
  required,
  type ScanPlan,
  sumOf,
  takesFastPath,
} from '@lochan/core/internal';
import type { WithWorkspace } from '../connection/workspace.js';
import { keepsOneRow } from '../merge-engines/merge-rows.js';
import { inverted } from './bitmap.js';
import type { CachedRows } from './cached-rows.js';
import type { Marks } from './marked-rows.js';
import type { MaskedFile } from './row-mask.js';
import type { SupersededRows } from './superseded-rows.js';

/** Smaller tables merge faster than bitmaps are built. */
const LEAST_ROWS_FOR_BITMAPS = 100_000;

/** The engine's memory of earlier reads, which spares later ones work. The query must then run on its instance. */
export interface ReadCaches {
  readonly superseded: SupersededRows;
  readonly rows: CachedRows;
  readonly withWorkspace: WithWorkspace;
}

/** A plan's files, after bitmaps have done what they can. */
interface Resolved {
  /** Files whose unmasked rows need no merge. */
  readonly plain: MaskedFile[];
  /** Files whose unmasked rows all share their key with another row. */
  readonly shared: MaskedFile[];
  /** Sections without bitmaps. */
  readonly sections: (readonly PlannedFile[])[];
}

function marksFor({ table, sections }: ScanPlan, demand: RowDemand | undefined): Marks {
  const mayRetract = sections.some((section) => section.some(holdsRetractions));
  // Without retractions each key gives one row, and for a count it does not matter which.
  return keepsOneRow(table, mayRetract) || (demand?.kind === 'count' && !mayRetract) ? 'replaced' : 'shared';
}

/** Turns the plan's sections into masked files, where they have bitmaps or it pays to build them. */
export async function resolveSections(plan: ScanPlan, caches?: ReadCaches, demand?: RowDemand): Promise<Resolved> {
  const isLarge = sumOf(plan.sections.flat(), ({ file }) => file.rowCount) >= LEAST_ROWS_FOR_BITMAPS;
  if (!caches || plan.sections.length === 0 || !takesFastPath('superseded-bitmaps', isLarge))
    return { plain: [...plan.plain], shared: [], sections: [...plan.sections] };
  const marks = marksFor(plan, demand);
  // A filter on the key keeps a merge small, and so does a limit.
  const isSmall = plan.keyPredicate !== ALWAYS || demand?.kind === 'any';
  const builds = isSmall ? 'never' : demand ? 'now' : 'at-second-read';
  const bitmaps = await caches.superseded.bitmapsOf(plan.table, plan.sections, { ...caches, marks, builds });
  const resolved: Resolved = { plain: [...plan.plain], shared: [], sections: [] };
  for (const [i, section] of plan.sections.entries()) {
    const own = isSmall && marks === 'shared' ? undefined : bitmaps[i];
    if (!own) resolved.sections.push(section);
    for (const [j, bitmap] of own?.entries() ?? []) {
      const planned = required(section[j]);
      resolved.plain.push(bitmap.length === 0 ? planned : { ...planned, hidden: bitmap });
      if (marks === 'shared' && bitmap.length > 0) resolved.shared.push({ ...planned, hidden: inverted(bitmap) });
    }
  }
  return resolved;
}
