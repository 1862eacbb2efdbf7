/** An option's key, with the values under which it does nothing. */
export interface OptionPattern {
  /** `*` or, as in Paimon's own list, `#` stands for any text. */
  readonly key: string;
  readonly harmless?: readonly string[];
}

/** Whether an option's key fits a pattern, in which one `*` or `#` stands for any text. */
export function matchesKey(pattern: string, key: string): boolean {
  const at = Math.max(pattern.indexOf('*'), pattern.indexOf('#'));
  return at < 0 ? key === pattern : key.startsWith(pattern.slice(0, at)) && key.endsWith(pattern.slice(at + 1));
}

/** Whether the option has this key, and a value that turns its feature on. */
export function matchesOption({ key: pattern, harmless }: OptionPattern, key: string, value: string): boolean {
  return matchesKey(pattern, key) && !harmless?.includes(value.trim().toLowerCase());
}
