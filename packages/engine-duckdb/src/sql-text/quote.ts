/** A name as a DuckDB identifier. */
export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** Text as a DuckDB string expression. A NUL would end the statement's text, so it is spelled as a call. */
export function quoteText(text: string): string {
  const pieces = text.split('\0').map((piece) => `'${piece.replaceAll("'", "''")}'`);
  return pieces.length === 1 ? pieces.join('') : `(${pieces.join(' || chr(0) || ')})`;
}

export function quoteBytes(bytes: Uint8Array): string {
  return `unhex('${Buffer.from(bytes).toString('hex')}')`;
}

/** A path for DuckDB's file readers, which take `*`, `?` and `[` as patterns. */
export function quoteReadPath(path: string): string {
  return quoteText(path.replace(/[*?[]/g, '[$&]'));
}
