const NAME_NORMALIZERS: readonly ((name: string) => string)[] = [
  (name) => name,
  (name) => name.toLowerCase(),
  (name) =>
    name
      .normalize('NFC')
      .toLowerCase()
      .replace(/[\s_.-]/g, ''),
];

/** The index of a name: by exact match, else ignoring case, else ignoring spaces and dashes too. -1 if absent. */
export function indexOfColumnName(names: readonly string[], name: string): number {
  for (const loosen of NAME_NORMALIZERS) {
    const wanted = loosen(name);
    const found = names.findIndex((candidate) => loosen(candidate) === wanted);
    if (found >= 0) return found;
  }
  return -1;
}

/** The first name that repeats an earlier one, ignoring case. No table can hold both. */
export function findRepeatedName(names: Iterable<string>): string | undefined {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name.toLowerCase())) return name;
    seen.add(name.toLowerCase());
  }
  return undefined;
}

/** The names in quotes and separated by commas, for a message. */
export function listNames(names: readonly string[]): string {
  return names.map((name) => JSON.stringify(name)).join(', ');
}
