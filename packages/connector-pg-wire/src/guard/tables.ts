import type { DuckDBConnection } from '@duckdb/node-api';
import { LochanError } from '@lochan/core';
import { BoundedCache, takesFastPath } from '@lochan/core/internal';
import { closingBracket, type Fragment, is, isName, nameOf, render, stringToken } from '@lochan/sql/internal';
import { lowerName } from '../syntax/words.js';
import { TABLE_FUNCTIONS } from './functions.js';

/** The parts of DuckDB's syntax tree that say where rows come from. */
interface TreeNode {
  readonly type?: unknown;
  readonly catalog_name?: string;
  readonly schema_name?: string;
  readonly table_name?: string;
  readonly function?: { readonly function_name?: string };
  readonly error?: boolean;
  readonly error_type?: string;
}

const MAY_NAME_TABLE = 'FROM TABLE PIVOT UNPIVOT PIVOT_WIDER PIVOT_LONGER SUMMARIZE DESCRIBE DESC SHOW'.split(' ');

const MAX_REMEMBERED_TOKENS = 4000;

/** The query without the literals that cannot name a table: plain numbers, and strings that are compared or cast. */
function shapeOf(query: Fragment): string {
  const isValue = (at: number) =>
    is(query[at - 1], '=', '<', '>', '<=', '>=', '<>') || (is(query[at - 1], '(') && is(query[at - 2], 'CAST'));
  return render(
    query.map((token, at) => {
      if (token.kind === 'number' && /^\d+(\.\d+)?$/.test(token.text)) return { ...token, text: '0' };
      return token.kind === 'string' && isValue(at) ? stringToken('') : token;
    }),
  );
}

function refusal(what: string): LochanError {
  return new LochanError('permission_denied', `${what} is not allowed over the Postgres protocol.`);
}

/**
 * Has DuckDB's own parser say what a query reads, after the session has put a placeholder for each table that it
 * found. DuckDB takes a name that is left, if no common table expression claims it, for a file or a system view.
 */
export class TableGuard {
  /** The shapes of the queries that DuckDB could parse and that passed. */
  private readonly passed = new BoundedCache<true>(4 << 20, (_, shape) => shape.length + 64);

  private constructor(private readonly systemViews: ReadonlySet<string>) {}

  static async open(connection: DuckDBConnection): Promise<TableGuard> {
    const views = await connection.runAndReadAll(
      "SELECT lower(view_name) FROM duckdb_views() WHERE schema_name <> 'information_schema'",
    );
    return new TableGuard(new Set(views.getRows().map(([name]) => String(name))));
  }

  async check(connection: DuckDBConnection, query: Fragment): Promise<void> {
    const mayRead = query.some((token, at) => is(token, ...MAY_NAME_TABLE) && !isFromValues(query, at));
    if (!mayRead) return;
    const shape = query.length <= MAX_REMEMBERED_TOKENS ? shapeOf(query) : undefined;
    if (shape !== undefined && this.passed.get(shape) && takesFastPath('remembered-shapes')) return;
    const parsed = await connection.runAndReadAll('SELECT json_serialize_sql($1::VARCHAR)', [render(query)]);
    const tree = JSON.parse(String(parsed.value(0, 0))) as TreeNode;
    // A syntax error is met again, with its place, when the query runs.
    if (tree.error && tree.error_type !== 'parser') this.checkEveryName(query);
    const pending: unknown[] = [tree];
    while (pending.length > 0) {
      const node = pending.pop();
      if (typeof node !== 'object' || node === null) continue;
      this.checkNode(node);
      for (const child of Object.values(node)) pending.push(child);
    }
    if (shape !== undefined && !tree.error) this.passed.set(shape, true);
  }

  private checkNode({ type, catalog_name, schema_name, table_name, function: call }: TreeNode): void {
    if (type === 'TABLE_FUNCTION' && !TABLE_FUNCTIONS.has(call?.function_name?.toLowerCase() ?? '')) {
      throw refusal(`The table function ${call?.function_name}`);
    }
    if (!table_name) return;
    const isOwn = catalog_name ? catalog_name === 'temp' && schema_name === 'main' : !schema_name;
    if (type !== 'BASE_TABLE' || !isOwn) throw refusal(`The table name "${table_name}"`);
    this.checkName(table_name);
  }

  private checkName(name: string): void {
    if (/[./\\]/.test(name) || this.systemViews.has(name.toLowerCase())) throw refusal(`The table name "${name}"`);
  }

  /** DuckDB gives no tree for a write to a temporary table, or for a PIVOT that finds its own columns. */
  private checkEveryName(query: Fragment): void {
    for (const [at, token] of query.entries()) {
      if (lowerName(token) === 'recurring') throw refusal('RECURRING in this statement');
      const mayDefine = is(query[at - 1], 'WITH', 'RECURSIVE', ',') && is(query[at + 1], 'AS', '(', 'USING');
      if (mayDefine && isName(token)) this.checkName(nameOf(token));
    }
  }
}

/** Whether this FROM reads only a VALUES list, as a plain INSERT does. Such a list may be too long to parse twice. */
function isFromValues(query: Fragment, at: number): boolean {
  if (!is(query[at], 'FROM') || !is(query[at + 1], '(') || !is(query[at + 2], 'VALUES')) return false;
  const alias = closingBracket(query, at + 1) + 1;
  return is(query[alias], 'AS') && is(query[alias + 2], '(') && closingBracket(query, alias + 2) === query.length - 1;
}
