// DuckDB skips the columns of a Parquet file that a query does not read. ORC and Avro are decoded before the query runs, so
// there the caller must say which columns it reads. The files then give NULL for the others, through merges too, and at
// the very top each such column is replaced by an error. DuckDB drops that with the column, so a query that reads the
// column after all fails, and never sees the NULLs.
import {
  type Field,
  KIND_FIELD,
  mergeRulesOf,
  type PlannedFile,
  plannedFiles,
  required,
  type ScanPlan,
  SEQUENCE_FIELD,
  sumOf,
  type Table,
  takesFastPath,
} from '@lochan/core/internal';
import { formatOf } from '../files/data-file-ref.js';
import { quoteText } from '../sql-text/quote.js';
import { shownType } from '../sql-text/sql-type.js';

/** Gives the ids of the fields that the query reads, or undefined if it cannot tell. */
export type ColumnsRead = () => Promise<ReadonlySet<number> | undefined>;

export interface ProjectedFile extends PlannedFile {
  /** The ids of the only fields that are decoded. */
  readonly wanted?: ReadonlySet<number>;
}

/** Files of fewer bytes are decoded whole in about the time that it takes to learn the columns. */
const MIN_BYTES = 256 << 10;

const isDecoded = ({ file }: PlannedFile) => formatOf(file.fileName) !== 'parquet';

/** The ids of the fields that a query reads, if its plans have ORC or Avro files that it pays to decode in part. */
export async function wantedColumns(plans: readonly ScanPlan[], columnsRead: ColumnsRead | undefined) {
  const decoded = columnsRead ? plans.flatMap(plannedFiles).filter(isDecoded) : [];
  const pays = sumOf(decoded, ({ file }) => file.fileSize) >= MIN_BYTES;
  return decoded.length > 0 && takesFastPath('decode-columns-read', pays) ? columnsRead?.() : undefined;
}

/** The columns on which a merge of rows depends, whichever are read. */
function mergeFields({ table }: ScanPlan): Field[] {
  const { sequenceFields, groups } = mergeRulesOf(table.schema, table.options);
  return [...table.shape.keyFields, ...sequenceFields, ...groups.flatMap(({ sequence }) => sequence)];
}

/** The plan, with ORC and Avro files that give only the wanted fields and those that merging needs. */
export function projectPlan(plan: ScanPlan, shown: Table, wanted: ReadonlySet<number>): ScanPlan {
  // The plan of a fallback branch has the shown table's columns, perhaps under other ids.
  const own = plan.table.schema.fields.filter((_, i) => wanted.has(required(shown.schema.fields[i]).id));
  const projector = (further: readonly Field[]) => {
    const ids = new Set([...own, SEQUENCE_FIELD, KIND_FIELD, ...further].map(({ id }) => id));
    return (planned: PlannedFile): ProjectedFile => (isDecoded(planned) ? { ...planned, wanted: ids } : planned);
  };
  const forMerge = projector(plan.sections.length > 0 ? mergeFields(plan) : []);
  return { ...plan, plain: plan.plain.map(projector([])), sections: plan.sections.map((files) => files.map(forMerge)) };
}

/** Equal for files that give the same fields, and empty for one that gives all. */
export function projectionOf({ wanted }: ProjectedFile): string {
  return wanted ? [...wanted].sort().join() : '';
}

/** SQL for a column that fails with the message if it is read. */
export function failingColumn(field: Field, message: string): string {
  return `CAST(error(${quoteText(message)}) AS ${shownType(field.type)})`;
}
