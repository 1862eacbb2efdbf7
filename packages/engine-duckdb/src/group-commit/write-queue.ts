// Statements that write to one table take turns in rounds. While one round commits, those that arrive wait, and they
// all form the next: the slower a commit is, the more statements share it. A statement that finds no round under way
// starts one at once, so a lone writer never waits.
import { cancelledError } from '@lochan/core/internal';
import { Round, type Turn } from './round.js';

const MAX_ROUND_SIZE = 256;
/** The clients of a round are usually back at once, so the next waits for them: this share of its time, at most. */
const GATHER_SHARE = 0.25;
const MAX_GATHER_MILLIS = 20;

export interface TurnRequest {
  /** Asks for a round that has no other statement, and lasts until this one ends. */
  readonly isExclusive: boolean;
  readonly signal: AbortSignal | undefined;
}

interface Waiter extends TurnRequest {
  start(turn: Turn): void;
}

interface Line {
  waiters: Waiter[];
  onArrival?: () => void;
}

/** Takes the next round's statements out of the line. */
function nextRound(line: Line): Waiter[] {
  const { waiters } = line;
  const taken = waiters[0]?.isExclusive
    ? waiters.slice(0, 1)
    : waiters.filter(({ isExclusive }) => !isExclusive).slice(0, MAX_ROUND_SIZE);
  line.waiters = waiters.filter((waiter) => !taken.includes(waiter));
  return taken;
}

/** Resolves when so many statements wait, or the time has passed. */
function gather(line: Line, count: number, millis: number): Promise<void> {
  return new Promise((resolve) => {
    const end = () => {
      clearTimeout(timer);
      line.onArrival = undefined;
      resolve();
    };
    const timer = setTimeout(end, millis);
    line.onArrival = () => void (line.waiters.length >= count && end());
  });
}

/** The statements of all sessions of one engine that wait to write, by table. */
export class WriteQueue {
  /** When none of its statements has finished for this long, a round commits what it has and lets the next start. */
  lingerMillis = 250;
  readonly #lines = new Map<string, Line>();

  /** Waits for a turn, which the caller must `leave`. `table` only groups statements: a wrong one costs just time. */
  join(table: string, request: TurnRequest): Promise<Turn> {
    const { signal } = request;
    if (signal?.aborted) return Promise.reject(cancelledError(signal));
    const running = this.#lines.get(table);
    const line = running ?? { waiters: [] };
    return new Promise((resolve, reject) => {
      const cancel = () => {
        line.waiters = line.waiters.filter((other) => other !== waiter);
        reject(cancelledError(signal));
      };
      const start = (turn: Turn) => {
        signal?.removeEventListener('abort', cancel);
        resolve(turn);
      };
      const waiter = { ...request, start };
      signal?.addEventListener('abort', cancel, { once: true });
      line.waiters.push(waiter);
      if (running) line.onArrival?.();
      else void this.#serve(table, line);
    });
  }

  async #serve(table: string, line: Line): Promise<void> {
    this.#lines.set(table, line);
    while (line.waiters.length > 0) {
      const [waiters, started] = [nextRound(line), performance.now()];
      const round = new Round(waiters.length, waiters[0]?.isExclusive ?? false, this.lingerMillis);
      for (const { start, signal } of waiters) start(round.admit(signal));
      await round.ended;
      const expected = Math.min(waiters.length + line.waiters.length, MAX_ROUND_SIZE);
      if (expected > 1 && line.waiters.length < expected && !line.waiters[0]?.isExclusive)
        await gather(line, expected, Math.min((performance.now() - started) * GATHER_SHARE, MAX_GATHER_MILLIS));
    }
    this.#lines.delete(table);
  }
}
