// An example states what it prints in comments that start with `=>`, one for each line of output:
//
//     SELECT count(*) AS orders FROM sales.orders;
//     -- => orders
//     -- => 1000
//
// They give the whole output: of the SQL statement before them, as CSV; of the `lochan` command before them; or of
// their `ts` block. Spaces and line breaks count as one space, and `...` stands for any text.

const RESULT = /(?:--|\/\/|#) =>(.*)$/gm;
const RESULT_GROUP = /((?:\s*(?:--|#) =>.*)+)/;

/** The output that the code's comments state, or undefined if they state none. */
export function statedIn(code: string): string | undefined {
  const lines = [...code.matchAll(RESULT)].map(([, line]) => line.trim());
  return lines.length > 0 ? lines.join('\n') : undefined;
}

/** Cuts SQL or shell code after each stated result. `stated` belongs to the last statement of its `code`. */
export function splitAtResults(code: string) {
  const pieces = code.split(RESULT_GROUP);
  return pieces.flatMap((piece, i) => (i % 2 === 0 ? [{ code: piece, stated: statedIn(pieces[i + 1] ?? '') }] : []));
}

const squeeze = (text: string) => text.trim().replace(/\s+/g, ' ');

export function matchesStated(printed: string, stated: string): boolean {
  const literals = squeeze(stated).split('...');
  const pattern = literals.map((literal) => literal.replace(/[^\w ]/g, '\\$&')).join('.*');
  return new RegExp(`^${pattern}$`).test(squeeze(printed));
}
