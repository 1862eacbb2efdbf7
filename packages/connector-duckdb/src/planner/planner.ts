// Plans a query with stand-ins. A table's SQL lists its files, and which files are needed depends on the filters that
// reach the table, so a query is rendered twice. Take `SELECT * FROM orders o JOIN items USING (id) WHERE o.day = 3`:
//   1. Each table name becomes a numbered placeholder, and is resolved to a LakeSource.
//   2. Each placeholder becomes a stand-in: a relation with the table's columns and no files. DuckDB optimizes that
//      query without running it, and its plan shows that `day = 3` reaches orders (pushed-filters.ts).
//   3. Each placeholder becomes the SQL that reads the table, for orders only from the files that may hold day 3.
// The query keeps its own WHERE, so a filter that is not understood costs time and never changes the result.

import { LochanError } from '@lochan/core/internal';
import {
  errorAt,
  extractTables,
  type Fragment,
  placeholderIndex,
  render,
  sql,
  type TableReference,
  type Token,
} from '@lochan/sql/internal';
import type { Namespace } from '../session/catalogs.js';
import { checkConfinedCteName } from '../session/confinement.js';
import type { PlannedQuery, StatementContext, TemporaryView } from '../session/state.js';
import { bindByContext } from './bind-by-context.js';
import { columnOrigins } from './column-origins.js';
import { resolveLakeOrNative, temporaryNameOf } from './native-table.js';
import { bindParameters } from './parameters.js';
import { type LakeSource, rawToken, standInSql } from './source.js';
import { SourceReader } from './source-reader.js';
import { CREATE_PAIR_MACRO, PAIR_MACRO, rewriteSparkSyntax } from './spark-syntax.js';
import { TABLE_FUNCTIONS } from './table-functions.js';
import { type Evaluate, tableSource } from './table-source.js';

const MAX_TABLES = 10_000;

/** The offset that marks, in a query composed for a write, the name of the table being written. */
export const TARGET_OFFSET = -2;

export interface PlanOptions {
  /** Whether its rows go to the user. */
  readonly isResult?: boolean;
  /** Whether its values go into a table's columns. */
  readonly isWritten?: boolean;
  /** What a name at TARGET_OFFSET stands for. */
  readonly target?: LakeSource | string;
  /** Plans no files, for a query that is only checked or asked for its columns. */
  readonly shapeOnly?: boolean;
  /** Fills in the plan's `origins`. */
  readonly findsOrigins?: boolean;
}

/** Awaits `work`, and gives a LochanError that has no position or cause this offset in the user's text. */
export function withErrorPosition<T>(context: StatementContext, offset: number, work: Promise<T>): Promise<T> {
  return work.catch((error) => {
    const isPlaceable = error instanceof LochanError && !error.position && error.cause === undefined;
    throw isPlaceable ? errorAt(context.statement.source.script, offset, error.code, error.message) : error;
  });
}

/** Turns one query of the dialect into DuckDB's SQL. */
export class Planner {
  /** By the number of the placeholder: rows of the lake, or SQL that names something of DuckDB's. */
  readonly #sources = new Map<number, LakeSource | string>();
  #count = 0;

  constructor(
    private readonly context: StatementContext,
    private readonly options: PlanOptions,
    private readonly evaluate: Evaluate,
  ) {}

  async plan(written: Fragment): Promise<PlannedQuery> {
    const { context, options } = this;
    const { session, statement } = context;
    const sparkContext = {
      script: statement.source.script,
      positional: options.isWritten ?? false,
      namespace: session.namespace,
    };
    const open = await this.#resolve(bindParameters(written, context.parameters, true), session.namespace, []);
    const inDuckDbSyntax = (tokens: Fragment) => rewriteSparkSyntax(sparkContext, tokens);
    const resolved = inDuckDbSyntax(
      await bindByContext(context, open, this.#sources.values(), (tokens) => this.#substitute(inDuckDbSyntax(tokens))),
    );
    const query =
      (await session.options.hooks?.query?.(resolved, { statement, isResult: options.isResult ?? false })) ?? resolved;
    if (query.some((token) => token.text === PAIR_MACRO)) await session.connection.run(CREATE_PAIR_MACRO);

    const shapeOnly = options.shapeOnly || context.mode === 'describe';
    const lake = this.#lakeSources;
    const reader = new SourceReader(session.connection, lake, {
      isResult: options.isResult ?? false,
      sourceCount: this.#sources.size,
      substitute: (texts) => this.#substitute(query, texts),
    });
    const read = shapeOnly ? { tokens: this.#substitute(query), scans: [] } : await reader.read(query);
    const origins = options.findsOrigins ? await this.#origins(query) : undefined;
    const planned = { ...read, sql: render(read.tokens), origins, lakeReads: shapeOnly ? 0 : lake.size };
    context.planned.push(planned);
    return planned;
  }

  /** Gives each table a placeholder and a source, and spells out temporary views. */
  async #resolve(query: Fragment, namespace: Namespace, openViews: readonly TemporaryView[]): Promise<Fragment> {
    const references = new Map<number, TableReference>();
    const extracted = extractTables(this.context.statement.source.script, query, {
      functions: Object.keys(TABLE_FUNCTIONS),
      keep: ({ parts }) => checkConfinedCteName(this.context.session.options, parts.join('.')),
      add: (reference) => {
        references.set(this.#count, reference);
        return this.#count++;
      },
    });
    if (this.#count > MAX_TABLES)
      throw new LochanError(
        'limit_exceeded',
        `A query may name ${MAX_TABLES} tables at most, with those of its views.`,
      );
    const views = new Map<number | undefined, Fragment>();
    for (const [index, reference] of references) {
      const view = this.#viewOf(reference);
      const { offset } = reference.name;
      if (view)
        views.set(index, await withErrorPosition(this.context, offset, this.#expand(view, reference, openViews)));
      else
        this.#sources.set(index, await withErrorPosition(this.context, offset, this.#sourceOf(reference, namespace)));
    }
    return views.size === 0 ? extracted : extracted.flatMap((token) => views.get(placeholderIndex(token)) ?? token);
  }

  #viewOf({ name, isString, arguments: call }: TableReference): TemporaryView | undefined {
    const key = isString || call || name.offset === TARGET_OFFSET ? undefined : temporaryNameOf(name);
    return key === undefined ? undefined : this.context.session.views.get(key);
  }

  async #expand(
    view: TemporaryView,
    reference: TableReference,
    openViews: readonly TemporaryView[],
  ): Promise<Fragment> {
    refuseLakeClauses(reference);
    if (openViews.includes(view))
      throw new LochanError('invalid_definition', `The view ${view.name} reads itself. Create it anew.`);
    const query = view.query.map((token) => ({ ...token, offset: reference.name.offset }));
    return sql`(${await this.#resolve(query, view.namespace, [...openViews, view])})`;
  }

  async #sourceOf(reference: TableReference, namespace: Namespace): Promise<LakeSource | string> {
    const { context, evaluate } = this;
    if (reference.name.offset === TARGET_OFFSET && this.options.target) return this.options.target;
    const request = { context, evaluate, namespace };
    const tableFunction = reference.arguments && TABLE_FUNCTIONS[reference.name.parts.at(-1)?.toLowerCase() ?? ''];
    if (tableFunction) return tableFunction(request, reference);
    const found = await resolveLakeOrNative(
      context.session,
      reference.name,
      () => tableSource(request, reference),
      reference.isString,
    );
    if ('lake' in found) return found.lake;
    refuseLakeClauses(reference);
    return found.native;
  }

  get #lakeSources(): Map<number, LakeSource> {
    return new Map(
      [...this.#sources].flatMap(([index, source]) => (typeof source === 'string' ? [] : [[index, source] as const])),
    );
  }

  #origins(query: Fragment): Promise<PlannedQuery['origins']> {
    return columnOrigins(this.context.session.connection, render(this.#substitute(query)), this.#lakeSources);
  }

  /** Without `texts`, each lake source becomes a stand-in. */
  #substitute(query: Fragment, texts?: ReadonlyMap<number, string>): Fragment {
    if (this.#sources.size === 0) return query;
    return query.map((token): Token => {
      const index = placeholderIndex(token);
      const source = index === undefined ? undefined : this.#sources.get(index);
      if (index === undefined || source === undefined) return token;
      return rawToken(
        typeof source === 'string' ? source : (texts?.get(index) ?? standInSql(source, index)),
        Math.max(token.offset, -1),
      );
    });
  }
}

function refuseLakeClauses({ name, travel, options }: TableReference): void {
  if (!travel && Object.keys(options).length === 0) return;
  throw new LochanError(
    'invalid_statement',
    `${name.parts.join('.')} is no lake table, so it has no versions and takes no OPTIONS.`,
  );
}
