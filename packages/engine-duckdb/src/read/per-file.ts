/** Up to this many values, a list costs little although DuckDB copies it for each chunk of rows. */
const SHORT_LIST = 8;

/** The number of the row's file in a scan of several files. */
export const FILE_INDEX = 'CAST(file_index AS BIGINT)';

function isNatural(value: string | number): value is number {
  return Number.isInteger(value) && Number(value) >= 0 && Number(value) < 2 ** 31;
}

/** SQL that gives, in a scan of several files, the value listed for the row's own file. The list starts at `firstFile`. */
export function perFile(values: readonly (string | number)[], firstFile = 0): string {
  const [first] = values;
  if (values.every((value) => value === first)) return String(first);
  const index = firstFile === 0 ? FILE_INDEX : `(${FILE_INDEX} - ${firstFile})`;
  if (values.length <= SHORT_LIST || !values.every(isNatural)) return `[${values.join(', ')}][${index} + 1]`;
  // One string of digits is copied at once, where a list is copied value by value.
  const width = String(values.reduce((most, value) => Math.max(most, value))).length;
  const digits = values.map((value) => String(value).padStart(width, '0')).join('');
  return `CAST(substring('${digits}', ${index} * ${width} + 1, ${width}) AS INTEGER)`;
}
