/** Where tests put a function that forces fast paths on or off. It is global, so that it reaches built packages too. */
const OVERRIDE = Symbol.for('lochan.fastPathOverride');

const host = globalThis as { [OVERRIDE]?: (name: string) => boolean | undefined };

/**
 * Whether to take a fast path that is correct here. `pays` says only whether it is worth taking, such as a size
 * threshold: tests overrule it to run both paths on the same small input. So ask last, after every condition of
 * correctness, and write the name as a literal, which is how test/generative finds it.
 */
export function takesFastPath(name: string, pays = true): boolean {
  return host[OVERRIDE]?.(name) ?? pays;
}
