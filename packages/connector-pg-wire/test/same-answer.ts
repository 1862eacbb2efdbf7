/** Makes node-postgres give each value as the server's own text. */
export const TEXT_VALUES = { getTypeParser: () => (text: string) => text };

const FRACTIONS = [700, 701, 1700];

interface Answer {
  readonly rows: readonly (readonly unknown[])[];
  readonly fields: readonly { readonly dataTypeID: number }[];
}

/** Whether the rows have the same text, but for the last digits of fractions and the zeros at their end. */
export function sameAnswer(expected: Answer, actual: Answer): boolean {
  const same = (want: unknown, got: unknown, type = 0) =>
    want === got ||
    (FRACTIONS.includes(type) &&
      want !== null &&
      got !== null &&
      Math.abs(Number(want) - Number(got)) <= Math.abs(Number(want)) * 1e-12);
  const sameRow = (row: readonly unknown[], at: number) =>
    row.length === actual.rows[at]?.length &&
    row.every((value, column) => same(value, actual.rows[at]?.[column], expected.fields[column]?.dataTypeID));
  return expected.rows.length === actual.rows.length && expected.rows.every(sameRow);
}
