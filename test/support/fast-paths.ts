const OVERRIDE = Symbol.for('lochan.fastPathOverride');

/** For a fast path's name, true forces it on, false forces it off, and undefined leaves it to its threshold. */
export type FastPathChoice = (name: string) => boolean | undefined;

/** Runs `action` with the fast paths of this process forced. The planner of `attach()` is another process. */
export async function withFastPaths<T>(
  choice: FastPathChoice | Readonly<Record<string, boolean>>,
  action: () => Promise<T>,
): Promise<T> {
  const previous: unknown = Reflect.get(globalThis, OVERRIDE);
  Reflect.set(globalThis, OVERRIDE, typeof choice === 'function' ? choice : (name: string) => choice[name]);
  try {
    return await action();
  } finally {
    Reflect.set(globalThis, OVERRIDE, previous);
  }
}
