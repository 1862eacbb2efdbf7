/** SQL that gives, in a scan of several files, the value listed for the row's own file. */
export function perFile(values: readonly (string | number)[]): string {
  const [first] = values;
  return values.every((value) => value === first)
    ? String(first)
    : `[${values.join(', ')}][CAST(file_index AS BIGINT) + 1]`;
}
