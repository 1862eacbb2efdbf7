import {
  containsType,
  type Field,
  groupBy,
  isFineTimestamp,
  KIND_FIELD,
  LochanError,
  type PlannedFile,
  required,
  SEQUENCE_FIELD,
  type Table,
  valueStatsOf,
} from '@lochan/core/internal';
import { exactColumn, openedType, USUAL_LAYOUT } from '../files/exact-column.js';
import { type OpenedFile, openDataFile } from '../files/open-data-file.js';
import { unionAll } from '../merge-engines/row-columns.js';
import { datumSql } from '../sql-text/datums.js';
import { quoteName, quoteReadPath, quoteText } from '../sql-text/quote.js';
import { evolveColumn } from './evolution/evolve-column.js';
import { perFile } from './per-file.js';
import { type ProjectedFile, projectionOf } from './project-columns.js';
import { isMasked, type MaskUse, notMasked } from './row-mask.js';

export interface FileScan extends MaskUse {
  /** Further columns by name, each with its SQL for the rows of one file. */
  readonly labels?: Readonly<Record<string, (file: PlannedFile) => string | number>>;
  /** Adds _pos, each row's position in its file. */
  readonly positions?: boolean;
  /** Gives the rows file by file, in the order listed, even where that takes more scans. */
  readonly ordered?: boolean;
  /** ORDER BY and LIMIT clauses for each of the scans that it takes. */
  readonly ending?: string;
}

interface Source extends OpenedFile {
  readonly planned: ProjectedFile;
}

const VIRTUAL_COLUMNS = ['file_row_number', 'file_index'];

const keyedFields = new WeakMap<PlannedFile['schema'], readonly Field[]>();

/** The same array for all files of a schema, so that what is derived from it can be remembered. */
function storedFields(table: Table, { schema }: PlannedFile): readonly Field[] {
  if (!table.shape.isKeyed) return schema.fields;
  const fields = keyedFields.get(schema) ?? [SEQUENCE_FIELD, KIND_FIELD, ...schema.fields];
  keyedFields.set(schema, fields);
  return fields;
}

/** A migrated file lacks its partition columns. Where statistics show them, reading them lets filters skip row groups. */
function holdsPartitionColumns(table: Table, { file, schema }: PlannedFile): boolean {
  if (table.shape.isKeyed) return true;
  return table.partitioning.fields.every(({ id }) => {
    const stored = schema.fields.find((field) => field.id === id);
    const stats = stored && valueStatsOf(file, schema, stored);
    return stats?.nullCount === 0 && stats.min !== null;
  });
}

/** A column named like one of DuckDB's virtual columns would hide it, so then every column is read under another name. */
function renaming(fields: readonly Field[], layout: string): { clause: string; nameOf(field: Field): string } {
  const clash = fields.find(({ name }) => VIRTUAL_COLUMNS.includes(name.toLowerCase()));
  if (!clash) return { clause: '', nameOf: ({ name }) => `_source.${quoteName(name)}` };
  if (layout !== USUAL_LAYOUT && fields.some(({ type }) => containsType(type, isFineTimestamp))) {
    throw new LochanError(
      'not_supported',
      `A column named "${clash.name}" cannot be read beside a TIMESTAMP(7) to (9) column in a file that Paimon did not write.`,
    );
  }
  const entries = fields.map(
    ({ id, name, type }) =>
      `${quoteText(name)}: {name: '_${id}', type: ${quoteText(openedType(type))}, default_value: NULL}`,
  );
  return { clause: `, schema = MAP {${entries.join(', ')}}`, nameOf: ({ id }) => `_source._${id}` };
}

async function scanSameLayout(table: Table, sources: readonly Source[], scan: FileScan): Promise<string> {
  const files = sources.map(({ planned }) => planned);
  const { planned: first, layout } = required(sources[0]);
  const { clause, nameOf } = renaming(storedFields(table, first), layout);
  const read = (field: Field) => exactColumn(nameOf(field), field.type, layout);
  const columns = table.schema.fields.map((field, i) => {
    const position = table.partitioning.fields.indexOf(field);
    if (position >= 0 && !holdsPartitionColumns(table, first)) {
      return `${perFile(files.map(({ partition }) => datumSql(table.partitioning.valuesOf(partition)[position] ?? null, field.type)))} AS c${i}`;
    }
    const isWanted = first.wanted?.has(field.id) ?? true;
    const stored = isWanted && first.schema.fields.find(({ id }) => id === field.id);
    return `${stored ? evolveColumn(read(stored), stored.type, field.type) : datumSql(null, field.type)} AS c${i}`;
  });
  if (table.shape.isKeyed) columns.push(`${read(SEQUENCE_FIELD)} AS _seq`, `${read(KIND_FIELD)} AS _kind`);
  for (const [name, sqlOf] of Object.entries(scan.labels ?? {}))
    columns.push(`${perFile(files.map(sqlOf))} AS ${name}`);
  if (scan.positions) columns.push('file_row_number AS _pos');
  const paths = sources.map(({ localPath }) => quoteReadPath(localPath)).join(', ');
  const filter = isMasked(first) ? ` WHERE ${await notMasked(table, files, scan)}` : '';
  return `SELECT ${columns.join(', ')} FROM read_parquet([${paths}], hive_partitioning = false${clause}) AS _source${filter}${scan.ending ?? ''}`;
}

/** Rows of NULLs in the columns of a scan, for a query that only counts them. */
export function blankRowsSql(table: Table, rowCount: number, scan: FileScan = {}): string {
  const fields = table.schema.fields.map((field, i) => `${datumSql(null, field.type)} AS c${i}`);
  const system = table.shape.isKeyed ? ['CAST(NULL AS BIGINT) AS _seq', 'CAST(NULL AS TINYINT) AS _kind'] : [];
  const further = [...Object.keys(scan.labels ?? {}), ...(scan.positions ? ['_pos'] : [])].map(
    (name) => `NULL AS ${name}`,
  );
  return `SELECT ${[...fields, ...system, ...further].join(', ')} ${rowCount === 0 ? 'WHERE false' : `FROM system.main.repeat(true, ${rowCount})`}`;
}

/** The stored rows of the files, less those that deletion vectors mark, in the table's current columns. */
export async function scanFiles(table: Table, files: readonly PlannedFile[], scan: FileScan = {}): Promise<string> {
  if (files.length === 0) return blankRowsSql(table, 0, scan);
  const open = async (planned: ProjectedFile): Promise<Source> => {
    const [path, fields] = [table.paths.dataFile(planned), storedFields(table, planned)];
    return {
      planned,
      ...(await openDataFile({
        storage: table.storage,
        path,
        size: planned.file.fileSize,
        fields,
        tableOptions: planned.schema.options,
        wanted: planned.wanted,
      })),
    };
  };
  let previous = '';
  let stretch = 0;
  const alike = groupBy(await Promise.all(files.map(open)), ({ planned, layout }) => {
    const kind = `${planned.schema.id}/${holdsPartitionColumns(table, planned)}/${isMasked(planned)}/${layout}/${projectionOf(planned)}`;
    if (kind !== previous) stretch++;
    previous = kind;
    return scan.ordered ? stretch : kind;
  });
  return unionAll(await Promise.all([...alike.values()].map((sources) => scanSameLayout(table, sources, scan))));
}
