// The general path parses every row in JavaScript, writes it again, and has DuckDB scan each column's text for its
// type. For clean files, DuckDB instead reads the files themselves, while one regular expression checks that each row
// is one that both would read alike. Where the first rows show a column's form, such as `-?\d+`, the expression also
// holds every value to it, and the column is cast as it is read. Other columns stay text, for the general rules.
// This path reports no fault of its own: in any doubt it stages nothing, and the general path starts afresh.
import { required, takesFastPath } from '@lochan/core/internal';
import { trackReading } from '../source/read-progress.js';
import type { SourceFile } from '../source/source-files.js';
import { checkCancelled, dropStaged, type StagedRows, type Staging, temporaryName } from '../staging/staged-rows.js';
import { statedEncoding } from '../text-encoding/text-encoding.js';
import { type Survey, shownConvention, surveySample, withoutNullText } from '../values/leaf-survey.js';
import type { PlainForm } from '../values/notation.js';
import { directCsvReader } from './csv-reader.js';
import type { DirectReader } from './direct-reader.js';
import { directJsonReader } from './json-reader.js';
import { RowMatcher } from './match-rows.js';

const READERS = { csv: directCsvReader, json: directJsonReader };
const SAMPLED_ROWS = 2000;
/** Below this, surveying a sample first costs more than it saves. */
const MIN_BYTES = 2 << 20;

/** For each column that can be cast as it is read, the survey that says how. */
type Surveys = readonly (Survey | undefined)[];

async function surveyFirstRows(reader: DirectReader, staging: Staging): Promise<Surveys> {
  const sample = temporaryName(staging, 'sample');
  await staging.connection.run(`CREATE TEMP TABLE ${sample} AS ${reader.sql} LIMIT ${SAMPLED_ROWS}`);
  const surveys: (Survey | undefined)[] = [];
  for (const [at, { name, shape }] of reader.columns.entries()) {
    const rows = `SELECT 0 AS file, rowid AS line, c${at} AS v FROM ${sample}`;
    const leaf = shape.kind === 'text' && { label: name, rows, origin: shape.origin, target: staging.targetType(name) };
    surveys.push(leaf ? await surveySample(leaf, staging) : undefined);
  }
  return surveys;
}

/** Fails the query at a value that has the form's spelling but not its meaning, such as 2023-02-30. */
function castSql(text: string, { type, conditionSql }: PlainForm): string {
  const cast = `CAST(${text} AS ${type})`;
  return conditionSql
    ? `CASE WHEN ${text} IS NULL OR ${conditionSql(text)} THEN ${cast} ELSE error('inexact') END`
    : cast;
}

async function stageMatching(
  files: readonly SourceFile[],
  reader: DirectReader,
  surveys: Surveys,
  staging: Staging,
): Promise<StagedRows | undefined> {
  const { connection } = staging;
  const forms = reader.columns.map((_, at) => surveys[at]?.plain);
  const matcher = new RowMatcher(reader.grammar(forms.map((form) => form?.pattern)));
  const values = forms.map(
    (form, at) => `${form ? castSql(withoutNullText(`c${at}`, staging.options), form) : `c${at}`} AS c${at}`,
  );
  const table = temporaryName(staging, 'direct');
  const reading = connection
    .runAndReadAll(`CREATE OR REPLACE TEMP TABLE ${table} AS SELECT ${values.join(', ')} FROM (${reader.sql})`)
    .then(
      (result) => Number(result.value(0, 0)),
      () => undefined,
    );
  let matched: number | undefined;
  try {
    matched = await matcher.countRows(files, trackReading(files, staging));
  } finally {
    if (matched === undefined) connection.interrupt();
    await reading;
  }
  if (!matched || matched !== (await reading)) return undefined;
  await connection.run(`CREATE TEMP VIEW ${staging.relation} AS SELECT 0 AS file, rowid AS line, * FROM ${table}`);
  return {
    columns: reader.columns.map(({ name, shape }, at) => {
      const type = forms[at]?.type;
      return { name, shape: type ? { kind: 'typed', type } : shape };
    }),
    semicolons: reader.semicolons,
    shown: surveys.flatMap((survey) => (survey ? shownConvention(survey) : [])),
    place: (_, row) => staging.place(...matcher.locate(files, row)),
  };
}

async function tryStaging(files: readonly SourceFile[], family: keyof typeof READERS, staging: Staging) {
  for (const file of files) if (((await statedEncoding(file, staging)) ?? 'utf-8') !== 'utf-8') return undefined;
  const notices: string[] = [];
  const reader = await READERS[family](files, { ...staging, notice: (message) => notices.push(message) });
  if (!reader || notices.length > 0) return undefined;
  const surveys = await surveyFirstRows(reader, staging);
  const staged = await stageMatching(files, reader, surveys, staging);
  // The files may be clean but for a late value of another form. As text, DuckDB can still read them.
  return staged ?? (surveys.some(Boolean) ? stageMatching(files, reader, [], staging) : undefined);
}

/** Stages clean CSV or JSON files with DuckDB's own readers. Undefined if the general path must read them. */
export async function stageDirectly(files: readonly SourceFile[], staging: Staging): Promise<StagedRows | undefined> {
  const { family } = required(files[0]);
  const bytes = files.reduce((sum, file) => sum + file.size, 0);
  if (family === 'parquet' || !takesFastPath('direct-import', bytes >= MIN_BYTES)) return undefined;
  // Whatever failed here fails again on the general path, which words the error and knows its line.
  const staged = await tryStaging(files, family, staging).catch(() => undefined);
  checkCancelled(staging.options.signal);
  if (!staged) await dropStaged(staging);
  return staged;
}
