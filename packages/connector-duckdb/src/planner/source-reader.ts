import type { DuckDBConnection } from '@duckdb/node-api';
import { type Predicate, takesFastPath } from '@lochan/core/internal';
import { type Fragment, is, render } from '@lochan/sql/internal';
import type { PlannedQuery, Scan } from '../session/state.js';
import { findColumnsRead, markedStandIn } from './columns-read.js';
import { givesFewRows } from './few-rows.js';
import { pushedFilters } from './pushed-filters.js';
import { answeredCount, rowDemand } from './row-demand.js';
import { simpleFilter } from './simple-filter.js';
import { type LakeSource, SOURCE_ALIAS } from './source.js';

const FILTER_KEYWORDS = ['WHERE', 'ON', 'HAVING', 'QUALIFY'];

const aliased = (source: string) => `(SELECT * FROM (${source}) AS ${SOURCE_ALIAS})`;

interface Planning {
  readonly isResult: boolean;
  /** The lake's sources and DuckDB's own. */
  readonly sourceCount: number;
  /** The query with these texts for its lake sources, or with stand-ins. */
  substitute(texts?: ReadonlyMap<number, string>): Fragment;
}

/** Steps 2 and 3 of planner.ts: finds what a query needs of each of its lake sources, and reads just that. */
export class SourceReader {
  constructor(
    private readonly connection: DuckDBConnection,
    /** By the number of the placeholder. */
    private readonly lake: ReadonlyMap<number, LakeSource>,
    private readonly planning: Planning,
  ) {}

  async read(query: Fragment): Promise<Pick<PlannedQuery, 'tokens' | 'scans' | 'hasFewRows'>> {
    const { lake, planning } = this;
    const scans: Scan[] = [];
    const predicates = await this.#filters(query);
    const tokens = await this.#withSources(query, predicates, scans);
    const [index = -1, source] = [...lake][0] ?? [];
    const isOnlyLake = planning.isResult && lake.size <= 1 && planning.sourceCount === lake.size;
    return { tokens, scans, hasFewRows: isOnlyLake && givesFewRows(query, source, predicates.get(index)) };
  }

  /** The query with the SQL of each lake source, without the files that the query's filters rule out. */
  async #withSources(query: Fragment, predicates: ReadonlyMap<number, Predicate>, scans: Scan[]): Promise<Fragment> {
    const { lake } = this;
    const texts = new Map<number, string>();
    let finding: ReturnType<typeof findColumnsRead> | undefined;
    for (const [index, source] of lake) {
      const asked = this.planning.sourceCount === 1 ? rowDemand(query, source.prunable) : undefined;
      const demand = asked && takesFastPath('row-demand') ? asked : undefined;
      const columnsRead = async () => {
        finding ??= this.#columnsRead();
        return (await finding)?.(index);
      };
      const {
        sql: text,
        filesRead,
        totalFiles,
        rowCount,
      } = await source.read(predicates.get(index), demand, columnsRead);
      texts.set(index, aliased(text));
      if (filesRead !== undefined && totalFiles !== undefined)
        scans.push({ table: source.label, filesRead, totalFiles, extent: source.extent });
      if (rowCount !== undefined && takesFastPath('listed-count')) return answeredCount(query, rowCount);
    }
    return this.planning.substitute(texts);
  }

  #columnsRead() {
    const { lake } = this;
    const marked = new Map([...lake].map(([index, { fields }]) => [index, aliased(markedStandIn(fields, index))]));
    return findColumnsRead(this.connection, render(this.planning.substitute(marked)));
  }

  async #filters(query: Fragment): Promise<ReadonlyMap<number, Predicate>> {
    const { lake } = this;
    const [first] = [...lake].filter(([, { prunable }]) => prunable.length > 0);
    if (!first || !query.some((token) => is(token, ...FILTER_KEYWORDS))) return new Map();
    const isJoin = this.planning.isResult && lake.size > 1;
    const areFew = isJoin && (await Promise.all([...lake.values()].map((each) => each.hasFewFiles?.()))).every(Boolean);
    if (!takesFastPath('pushed-filters', !areFew)) return new Map();
    const simple = this.planning.sourceCount === 1 ? simpleFilter(query, first[1].prunable) : undefined;
    if (simple && takesFastPath('simple-filter')) return new Map([[first[0], simple]]);
    return pushedFilters(this.connection, render(this.planning.substitute()), lake);
  }
}
