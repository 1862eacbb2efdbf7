/** The edits between two texts, where swapping neighbours counts as one. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? older[j - 2] : undefined;
      const replace = (previous[j - 1] as number) + Number(a[i - 1] !== b[j - 1]);
      row[j] = Math.min(replace, (previous[j] as number) + 1, (row[j - 1] as number) + 1, (swap ?? replace) + 1);
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length] as number;
}

/** The known name of which `name` is most likely a misspelling, if any is near enough. */
export function closestName(name: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = name.length < 6 ? 2 : 3;
  for (const candidate of known) {
    if (Math.abs(candidate.length - name.length) >= bestDistance) continue;
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** A sentence that lists what does exist, such as `Tags: v1, v3.`, cut short when there is much. */
export function listingSentence(plural: string, names: readonly string[]): string {
  if (names.length === 0) return `There are no ${plural.toLowerCase()}.`;
  return `${plural}: ${names.slice(0, 12).join(', ')}${names.length > 12 ? ` and ${names.length - 12} more` : ''}.`;
}
