import { quoted } from '../history/column-types.js';
import type { Read } from '../history/step.js';
import { readSql, selectList } from './read-sql.js';
import type { Answer, RouteName, Routes, TextRow } from './routes.js';

export type FaultKind = 'wrong rows' | 'wrong count' | 'not refused' | 'wrongly refused' | 'internal error';

/** Lochan did not do what the model did. The last statement of the script shows it. */
export class Fault extends Error {
  constructor(
    readonly kind: FaultKind,
    detail: string,
    readonly script: readonly string[],
  ) {
    super([...script, ...`${kind}: ${detail}`.split('\n').map((line) => `-- ${line}`)].join('\n'));
  }
}

export type Rows = Answer['rows'];

const rowText = (row: Rows[number]) => JSON.stringify(row.map((value) => (value === null ? null : String(value))));

/** The rows that `others` does not have as often. */
function surplus(rows: Rows, others: Rows): string[] {
  const unmatched = others.map(rowText);
  return rows.map(rowText).filter((text) => !unmatched.includes(text) || !unmatched.splice(unmatched.indexOf(text), 1));
}

/** One run of a history on a new table `t`. It sends the statements, and keeps them as a script for a failure. */
export class Script {
  readonly #lines: string[] = [];
  readonly #forced: string[] = [];
  #isCompactionDue = false;

  constructor(
    private readonly routes: Routes,
    private readonly onStatement: () => void,
  ) {}

  /** Records that a fast path is forced. */
  force(name: string, isOn: boolean): void {
    this.#forced.push(`${name} ${isOn ? 'on' : 'off'}`);
  }

  fault(kind: FaultKind, detail: string): Fault {
    const heading = this.#forced.length > 0 ? [`-- fast paths: ${this.#forced.join(', ')}`] : [];
    return new Fault(kind, detail, [...heading, ...this.#lines]);
  }

  /** Sends a statement that Lochan may refuse, and gives the answer or the error. */
  async attempt(route: RouteName, sql: string): Promise<Answer | Error> {
    const answer = await this.#send(route, sql);
    if (answer instanceof Error) this.#lines.push(`${this.#lines.pop()} -- refused`);
    return answer;
  }

  /** An internal error is always a fault. */
  async #send(route: RouteName, sql: string, parameters?: readonly TextRow[]): Promise<Answer | Error> {
    const remarks = [
      ...(route === 'session' ? [] : [`by ${route}`]),
      ...(parameters ? [`with ${JSON.stringify(parameters)}`] : []),
    ];
    this.#lines.push(`${sql};${remarks.length > 0 ? ` -- ${remarks.join(' ')}` : ''}`);
    this.onStatement();
    const answer = await this.routes.send[route](sql, parameters).catch((error: Error) => error);
    if (!(answer instanceof Error)) {
      // A write that no read shows before a compaction must say so.
      const isHidden =
        answer.rows.length === 0 &&
        !sql.startsWith('ALTER') &&
        answer.notices?.some((notice) => /sys\.compact/.test(notice));
      if (isHidden) this.#isCompactionDue = true;
      return answer;
    }
    if (['internal', 'XX000', 'file_damaged', 'XX001'].includes(Reflect.get(answer, 'code')))
      throw this.fault('internal error', answer.message);
    return answer;
  }

  /** Compacts if a write has said that its rows wait for that. Not for use inside a transaction. */
  async revealWrites(): Promise<void> {
    if (this.#isCompactionDue) await this.run('session', "CALL sys.compact('default.t')");
    this.#isCompactionDue = false;
  }

  async run(route: RouteName, sql: string, parameters?: readonly TextRow[]): Promise<Answer> {
    const answer = await this.#send(route, sql, parameters);
    if (answer instanceof Error) throw this.fault('wrongly refused', answer.message);
    return answer;
  }

  checkCount(actual: number | undefined, expected: number | undefined): void {
    if (expected !== undefined && actual !== expected)
      throw this.fault('wrong count', `${actual} rows, not ${expected}`);
  }

  async #readWith({ by, key, value }: NonNullable<Read['override']>, sql: string): Promise<Answer | Error> {
    if (by === 'hint') return this.attempt('session', sql);
    const setting = quoted(`spark.paimon.${key}`);
    const set = await this.attempt('session', `SET ${setting} = ${quoted(value)}`);
    if (set instanceof Error) return set;
    return this.attempt('session', sql).finally(() => this.routes.send.session(`RESET ${setting}`));
  }

  /** Compares a read with the model's rows, in any order. False if its option was refused. */
  async checkRead(route: RouteName, read: Read, modelRows: Rows): Promise<boolean> {
    const sql = readSql(read, route);
    const answer = await (read.override ? this.#readWith(read.override, sql) : this.run(route, sql));
    if (answer instanceof Error) return false;
    const isSent = selectList(read, 'model').map(({ isPlain }) => route !== 'wire' || isPlain);
    const expected = modelRows.map((row) => (isSent.includes(true) ? row.filter((_, at) => isSent[at]) : [null]));
    const [missing, extra] = [surplus(expected, answer.rows), surplus(answer.rows, expected)];
    if (missing.length + extra.length > 0)
      throw this.fault('wrong rows', `\nmissing ${missing.join(' ')}\nextra   ${extra.join(' ')}`);
    return true;
  }
}
