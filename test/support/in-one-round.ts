import { onTestFinished, vi } from 'vitest';

/**
 * Starts the statements on one table, each in a session of its own, so that they all wait for one round of the write
 * queue, in this order. `open` lets the round begin. However slow the machine is, it then waits for all of them.
 */
export async function queueUp({ lake }, statements: readonly (string | ((session) => Promise<unknown>))[]) {
  const { writeQueue } = lake.engine;
  const sessions = await Promise.all(statements.map(() => lake.connect()));
  const join = writeQueue.join.bind(writeQueue);
  let gate: Promise<{ leave(): void }> | undefined;
  const joins = vi.spyOn(writeQueue, 'join').mockImplementation((table, request) => {
    gate ??= join(table, { isExclusive: true });
    return join(table, request);
  });
  writeQueue.lingerMillis = 600_000;
  onTestFinished(() => joins.mockRestore());
  const outcomes = [];
  for (const [i, statement] of statements.entries()) {
    const running = typeof statement === 'string' ? sessions[i].sql(statement) : statement(sessions[i]);
    outcomes.push(outcomeOf(running));
    await vi.waitUntil(() => joins.mock.calls.length > i, { interval: 1, timeout: 60_000 });
  }
  joins.mockRestore();
  const turn = await gate;
  return {
    outcomes,
    async open() {
      turn?.leave();
      const ended = await Promise.all(outcomes);
      await Promise.all(sessions.map((session) => session.close()));
      return ended;
    },
  };
}

/** A statement's row count, or its rows if it returns some, or the code of its error. */
export async function outcomeOf(running) {
  try {
    const result = await running;
    return result.columns.length > 0 ? (await result.rows()).map(Object.values) : result.rowCount;
  } catch (error) {
    return error.code;
  }
}

/** Runs the statements as one round, and gives their outcomes. */
export async function inOneRound(scratch, statements: Parameters<typeof queueUp>[1]) {
  return (await queueUp(scratch, statements)).open();
}
