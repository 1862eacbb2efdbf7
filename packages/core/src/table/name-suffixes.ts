const BRANCH_PREFIX = 'branch_';

/** The parts of a name such as `sales.orders$branch_dev$files`. */
export interface SuffixedName {
  /** All before the suffixes: a table's name, qualified or not, or its folder. */
  readonly base: string;
  readonly branch: string | undefined;
  /** In lower case. */
  readonly systemTable: string | undefined;
}

/** Splits the `$branch_x` and `$system_table` suffixes off a name. A `$` before the last slash belongs to the path. */
export function splitSuffixes(name: string): SuffixedName {
  const dollar = name.indexOf('$', name.lastIndexOf('/') + 1);
  if (dollar < 0) return { base: name, branch: undefined, systemTable: undefined };
  const suffixes = name.slice(dollar + 1).split('$');
  const hasBranch = suffixes[0]?.toLowerCase().startsWith(BRANCH_PREFIX);
  const branch = hasBranch ? suffixes.shift()?.slice(BRANCH_PREFIX.length) : undefined;
  const systemTable = suffixes.length > 0 ? suffixes.join('$').toLowerCase() : undefined;
  return { base: name.slice(0, dollar), branch, systemTable };
}

export function withBranchSuffix(table: string, branch: string): string {
  return `${table}$${BRANCH_PREFIX}${branch}`;
}
