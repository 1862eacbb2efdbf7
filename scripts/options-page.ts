import { IGNORED_OPTIONS } from '../packages/core/src/schema/options/ignored-options.js';
import { FIELD_OPTIONS } from '../packages/core/src/schema/options/merge-options.js';
import type { OptionSpec } from '../packages/core/src/schema/options/option-spec.js';
import { OPTION_GROUPS } from '../packages/core/src/schema/options/table-options.js';
import {
  UNSUPPORTED_OPTIONS,
  type UnsupportedOption,
} from '../packages/core/src/schema/options/unsupported-options.js';
import { WARNED_OPTIONS } from '../packages/core/src/schema/options/warned-options.js';

export const OPTIONS_PAGE = new URL('../docs/options.md', import.meta.url);

const INTRODUCTION = `# Table options

<!-- Made from packages/core/src/schema/options by \`npm run docs:options\`. -->

Options have Paimon's names and are stored in the table's schema, so Flink and Spark see the same ones.

\`\`\`sql
CREATE TABLE orders (id BIGINT PRIMARY KEY, total DECIMAL(10, 2)) WITH ('bucket' = '4');
INSERT INTO orders VALUES (1, 12.50);
ALTER TABLE orders SET ('snapshot.time-retained' = '7 d');
ALTER TABLE orders RESET ('snapshot.time-retained');
SELECT * FROM orders /*+ OPTIONS('scan.snapshot-id' = '1') */;  -- a hint, for one statement
\`\`\`

Every table option of Paimon 1.3.1 and 2.1.1, of its Flink and Spark connectors and of its Iceberg metadata is on this page: as honoured (down to [Columns](#columns)), [refused](#compatibility), [warned of](#warned-of) or [harmless to ignore](#harmless-to-ignore). The peer suite checks the list, and the defaults, against Java's own.

A bad value is refused at CREATE or ALTER. A key that is not on this page is stored and has no effect in Lochan; a near miss of a known key gets a notice. The catalog option \`table-default.<key>\` sets a default for new tables. An option marked *fixed* cannot change once the table has data.`;

const code = (text: string) => `\`${text}\``;

function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const lines = [header, header.map(() => '---'), ...rows];
  return lines.map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`).join('\n');
}

function optionTable(specs: Readonly<Record<string, OptionSpec>>, prefix = ''): string {
  const rows = Object.entries(specs).map(([key, { type, defaultText, summary, aliases, immutable }]) => [
    code(prefix + key),
    type.expected.replace(/^one of | such as .*$/g, ''),
    defaultText ? code(defaultText) : '',
    [summary, immutable && '*Fixed.*', aliases && `Also ${aliases.map(code).join(', ')}.`].filter(Boolean).join(' '),
  ]);
  return table(['Option', 'Value', 'Default', 'Meaning'], rows);
}

const EFFECTS: Record<UnsupportedOption['blocks'], string> = {
  read: 'refuses to read or write',
  write: 'reads, and refuses to write',
  nothing: 'reads and writes, with the same rows, and gives a notice when the option is set',
};

const values = (harmless: readonly string[] = []) => harmless.filter(Boolean).map(code).join(', ');

function warningTable(): string {
  const rows = WARNED_OPTIONS.map(({ key, harmless, at, consequence }) => [
    code(key),
    values(harmless),
    at,
    consequence,
  ]);
  return table(['Option', 'Unless it is', 'At each', 'In Lochan'], rows);
}

function compatibilityTable(): string {
  const rows = UNSUPPORTED_OPTIONS.map(({ key, harmless, blocks, feature }) => [
    code(key),
    values(harmless),
    feature,
    EFFECTS[blocks],
  ]);
  const others = [
    [code('bucket = -2'), '', 'postponed buckets', EFFECTS.write],
    [code('file.format'), '`parquet`, `orc`, `avro`', 'other file formats', EFFECTS.read],
    [code('fields.*.aggregate-function'), 'those above', 'sketches, bitmaps and other functions', EFFECTS.read],
  ];
  return table(['Option', 'Unless it is', 'Feature', 'Lochan'], [...rows, ...others]);
}

/** The text of docs/options.md. */
export function optionsPage(): string {
  const sections = [
    INTRODUCTION,
    ...Object.entries(OPTION_GROUPS).map(([heading, specs]) => `## ${heading}\n\n${optionTable(specs)}`),
    `## Columns\n\n${optionTable(FIELD_OPTIONS, 'fields.<column>.')}`,
    '## Compatibility',
    'These Paimon features are not built. Each refusal names the option. `*` stands for any text. A table with a BLOB, VARIANT, VECTOR or geospatial column is refused by that type.',
    compatibilityTable(),
    '## Warned of',
    'Lochan reads and writes the rows of these tables, but does not carry out the option. It says so at each use that the option bears on, whoever made the table. Only `attach()` cannot, as DuckDB has no notices.',
    warningTable(),
    '## Harmless to ignore',
    'These are stored for Flink and Spark. None changes rows, retention or what other readers see.',
    ...IGNORED_OPTIONS.map(({ reason, keys }) => `- ${reason} ${keys.map(code).join(', ')}`),
  ];
  return `${sections.join('\n\n')}\n`;
}
