import type { Description, Inspector, ResultColumn } from '@lochan/connector-duckdb/internal';
import { type SizedType, STRING } from '@lochan/core/internal';
import { type Fragment, is, joinFragments, parseStatement, type Statement, stringToken } from '@lochan/sql/internal';
import type { Client } from '../client/client.js';
import { Parameters } from '../parameters/parameters.js';
import { substitute } from '../parameters/substitute.js';
import type { ColumnDescription } from '../protocol/backend.js';
import type { BoundValue } from '../protocol/frontend.js';
import { Lookups } from '../translate/lookups.js';
import type { Column } from '../translate/scope.js';
import { type Translated, translateStatement } from '../translate/statement.js';
import type { ColumnType } from '../types/column-type.js';
import { pgType } from '../types/pg-type.js';
import { NEEDS_CLOCK } from '../values/literal.js';
import { leafOf } from '../values/sql-type.js';
import { NULL } from '../values/value.js';

type Texts = readonly (string | null)[];

/** A string literal with no cast, or NULL if there is no text. */
export const plainLiteral = (text: string | null | undefined, offset?: number): Fragment =>
  typeof text === 'string' ? [stringToken(text, offset)] : NULL.sql;

/** The translations of short queries that depend on no table, parameter or connection, such as a pool's `SELECT 1`. */
const remembered = new Map<string, { readonly statement: Statement; readonly columns: Translated['columns'] }>();
const MAX_REMEMBERED = 500;
const LONGEST_REMEMBERED = 300;

/** Tokens point into the whole script, so that is part of the key. */
function keyOf({ kind, parameterCount, source: { script, tokens } }: Statement): string | undefined {
  if (kind !== 'query' || parameterCount > 0 || script.length > LONGEST_REMEMBERED) return undefined;
  // The days in an array literal are read while it is translated.
  if (NEEDS_CLOCK.test(script)) return undefined;
  return `${tokens[0]?.offset} ${tokens.length} ${script}`;
}

/** The type of a computed column, if DuckDB's type for it does not tell. */
function declaredTypeOf({ value }: Column): ColumnType | undefined {
  if (value.isDuckDbs || value.type.native) return undefined;
  const { name, label, length } = leafOf(value.type);
  const isArray = value.type.element !== undefined;
  if (name === 'json' || name === 'jsonb' || name === 'uuid') return { type: pgType(name, isArray), modifier: -1 };
  if (!label) return undefined;
  const type = { type: pgType(label, isArray), modifier: length === undefined ? -1 : length + 4 };
  return label === 'bpchar' && length !== undefined ? { ...type, padTo: length } : type;
}

/** The lake's type for the text in a column of CREATE TABLE AS, if it is more than STRING. */
function textTypeOf({ value }: Column): SizedType | undefined {
  if (value.isDuckDbs || value.type.native) return undefined;
  const { name, label, length } = leafOf(value.type);
  if (name === 'json' || name === 'jsonb' || name === 'uuid') return { ...STRING, declared: name };
  if (length === undefined) return undefined;
  return label === 'bpchar' ? { kind: 'CHAR', length, nullable: true, declared: label } : { ...STRING, length };
}

/** Gives one prepared statement Postgres's meanings, anew for each run, since its tables may have changed. */
export class StatementTranslator {
  readonly parameters: Parameters;
  /** Of the last translation. */
  private columns: Translated['columns'];
  private isSelfContained = false;
  private hasQuotients = false;
  private dividesAsFloats = false;

  constructor(
    private readonly client: Client,
    private readonly statement: Statement,
    oids: readonly number[],
  ) {
    this.parameters = new Parameters(oids, statement.parameterCount);
  }

  private async translate(lookups: Lookups, texts?: Texts): Promise<Fragment> {
    const { client, statement, parameters } = this;
    const withValues = (tokens: Fragment) =>
      texts ? substitute(tokens, (at, { offset }) => plainLiteral(texts[at], offset)) : tokens;
    let isSelfContained = true;
    const environment = {
      script: statement.source.script,
      get session() {
        isSelfContained = false;
        return client;
      },
      parameter: (token: Fragment[0]) => parameters.value(token, texts),
      table: (reference: Fragment, isTarget?: boolean) => {
        isSelfContained = false;
        return lookups.table(withValues(reference), isTarget);
      },
      probe: (query: Fragment) => lookups.probe(query),
      hasDuckDbFunction: (name: string) => client.shared.guard.has(name),
      dividesAsFloats: () => {
        isSelfContained = false;
        this.hasQuotients = true;
        return this.dividesAsFloats;
      },
      changeSetting: () => {},
    };
    const { tokens, columns } = await lookups.settle(() => {
      parameters.startOver();
      return translateStatement(environment, statement);
    });
    this.columns = columns;
    this.isSelfContained = isSelfContained;
    return tokens;
  }

  /** The guards see what is finally run, as well as what the client wrote. */
  private parsed(tokens: Fragment): Statement {
    const { statement, client } = this;
    if (tokens === statement.source.tokens) return statement;
    const source = { ...statement.source, tokens };
    client.shared.guard.check(source);
    const parsed = parseStatement(source);
    return parsed.kind === 'create-table' ? { ...parsed, textTypes: this.columns?.map(textTypeOf) } : parsed;
  }

  async describe(inspector: Inspector, lookups = new Lookups(inspector)): Promise<Description> {
    const description = await inspector.describe(this.parsed(await this.translate(lookups)));
    this.parameters.inferred = description.parameters;
    return description;
  }

  private async bound(inspector: Inspector, lookups: Lookups, values: readonly BoundValue[]): Promise<Fragment> {
    const { parameters } = this;
    if (parameters.needDescribing(values)) await this.describe(inspector, lookups);
    const texts = parameters.read(values);
    const tokens = await this.translate(lookups, texts);
    if (this.statement.parameterCount === 0 || !tokens.some(({ kind }) => kind === 'parameter')) return tokens;
    if (!parameters.inferred) await this.describe(inspector, lookups);
    return substitute(tokens, (at, { offset }) => parameters.literal(at, texts[at] ?? null, offset));
  }

  /** The statement to run for these values. */
  async bind(inspector: Inspector, values: readonly BoundValue[]): Promise<Statement> {
    const statement = this.parsed(await this.bound(inspector, new Lookups(inspector), values));
    const key = this.isSelfContained && keyOf(this.statement);
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    if (key) remembered.set(key, { statement, columns: this.columns });
    return statement;
  }

  /** Runs a query once more, dividing as floats, if a quotient may have been too large for its decimal type. */
  async withRoomForQuotients<T>(run: () => Promise<T>): Promise<T> {
    try {
      return await run();
    } catch (error) {
      const isOverflow = error instanceof Error && /DECIMAL\(38/.test(error.message);
      if (!isOverflow || !this.hasQuotients || this.statement.kind !== 'query') throw error;
      this.dividesAsFloats = true;
      return await run().catch(() => Promise.reject(error));
    } finally {
      this.dividesAsFloats = false;
    }
  }

  /** The statement to run, if it needs no translating any more. */
  recall(): Statement | undefined {
    const known = remembered.get(keyOf(this.statement) ?? '');
    if (known) this.columns = known.columns;
    return known?.statement;
  }

  /** For an INSERT of one row: the INSERT of a row for each set of values. */
  async bindRows(inspector: Inspector, rows: readonly (readonly BoundValue[])[]): Promise<Statement> {
    const lookups = new Lookups(inspector);
    const start = this.statement.source.tokens.findIndex((token) => is(token, 'VALUES')) + 1;
    const tuples: Fragment[] = [];
    for (const values of rows) tuples.push((await this.bound(inspector, lookups, values)).slice(start));
    return this.parsed(this.statement.source.tokens.slice(0, start).concat(joinFragments(tuples)));
  }

  /** Adds to the result's columns what translation knows of their types and their tables. */
  describeColumns(result: readonly ResultColumn[]): ColumnDescription[] {
    const known = this.columns?.length === result.length ? this.columns : [];
    return result.map((column, at) => {
      const translated = known[at];
      const type = translated && !translated.origin ? declaredTypeOf(translated) : undefined;
      return this.client.describeColumn(column, {
        ...(type && { type }),
        ...(translated?.origin && { origin: translated.origin }),
      });
    });
  }
}
