const SCHEME = String.raw`(?:[a-z][a-z\d+]{0,15}:){1,3}`;
/** How an absolute path or an address starts. One slash alone may be an operator. */
const PATH_START = String.raw`(?:${SCHEME}/|/[\w.@~-][^\s/"']{0,255}/|[a-z]:\\)`;
const PATH = new RegExp(
  String.raw`(?<=["'])${PATH_START}[^"'\n]*(?=["'])|(?<![\w/>.:~*-])${PATH_START}(?:[^\s"']*[^\s"'.,:;)\]])?`,
  'gi',
);

function folderPattern(folder: string): string {
  const path = folder.replace(/^file:\/*\//, '/').replace(/[\\/]+$/, '');
  return path.replace(/[^\w/]/g, '\\$&');
}

/**
 * Keeps the server's paths out of errors and notices. A path in a warehouse keeps the part below it, as in
 * `<warehouse>/sales.db/orders`. Any other becomes `<path>`.
 */
export class HostPaths {
  private readonly warehouses: readonly RegExp[];

  constructor(warehouses: readonly string[]) {
    this.warehouses = warehouses
      .map(folderPattern)
      .filter(Boolean)
      .sort((a, b) => b.length - a.length)
      .map((pattern) => new RegExp(String.raw`(?<![\w>])(?:file:/*)?${pattern}(?![\w-])`, 'g'));
  }

  /** A path outside the warehouses stays if it stands in `sent`, the client's own SQL. */
  hide(message: string, sent = ''): string {
    if (!/[\\/]/.test(message)) return message;
    const relative = this.warehouses.reduce((text, pattern) => text.replace(pattern, '<warehouse>'), message);
    return relative.replace(PATH, (path) => (sent.includes(path) ? path : '<path>'));
  }
}
