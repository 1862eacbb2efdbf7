/** A result. A list travels as JSON. */
export type Result = string | number | bigint | boolean | null | readonly unknown[];

/** A function that DuckDB calls for each row, with the text of each argument. It gives NULL if any of them is NULL. */
export type Routine = (...texts: string[]) => Result;

/** A routine that is called with NULLs too. */
export interface NullableRoutine {
  readonly withNulls: (...texts: (string | null)[]) => Result;
}

export type Routines = Readonly<Record<string, Routine | NullableRoutine>>;

/** An array argument. */
export const textList = (json: string): (string | null)[] => JSON.parse(json);

/** Keeps the last results of a function that is asked the same again and again, such as one that reads a pattern. */
export function remembered<T>(make: (key: string) => T): (key: string) => T {
  const known = new Map<string, T>();
  return (key) => {
    let value = known.get(key);
    if (value === undefined) {
      value = make(key);
      if (known.size >= 500) known.clear();
      if (key.length < 2000) known.set(key, value);
    }
    return value;
  };
}
