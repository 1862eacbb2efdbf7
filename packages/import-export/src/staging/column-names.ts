const LOOSENINGS: readonly ((name: string) => string)[] = [
  (name) => name,
  (name) => name.toLowerCase(),
  (name) =>
    name
      .normalize('NFC')
      .toLowerCase()
      .replace(/[\s_.-]/g, ''),
];

/** Where a name stands among others: exactly, else without case, else without spaces and dashes. -1 if nowhere. */
export function findName(names: readonly string[], name: string): number {
  for (const loosen of LOOSENINGS) {
    const wanted = loosen(name);
    const found = names.findIndex((candidate) => loosen(candidate) === wanted);
    if (found >= 0) return found;
  }
  return -1;
}

/** Two names that differ in case at most, which no table can hold. */
export function findRepeatedName(names: Iterable<string>): string | undefined {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name.toLowerCase())) return name;
    seen.add(name.toLowerCase());
  }
  return undefined;
}

export function listNames(names: readonly string[]): string {
  return names.map((name) => JSON.stringify(name)).join(', ');
}
