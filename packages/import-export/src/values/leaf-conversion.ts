import { isBinary, isScalar, isText } from '@lochan/core/internal';
import { shownType } from '@lochan/engine-duckdb/internal';
import {
  type Cell,
  describeCell,
  fileError,
  findFirstCell,
  type StagedRows,
  type Staging,
} from '../staging/staged-rows.js';
import {
  type Leaf,
  NULL_WORDS,
  nonNullRowsSql,
  type Survey,
  shownConvention,
  surveyLeaf,
  trimmedOrNullSql,
  withoutNullText,
} from './leaf-survey.js';

/** Turns the SQL for a leaf's text into the SQL for its value. */
export type Conversion = (text: string) => string;

/**
 * Accents, kana marks and Hangul that are stored in pieces. Other text is spared normalising, which changes some kanji.
 */
const DECOMPOSED = String.raw`'[\x{300}-\x{36f}\x{1160}-\x{11ff}\x{3099}\x{309a}]'`;

const refuse = (staging: Staging, leaf: Leaf, cell: Cell, fault: string) =>
  fileError(`${describeCell(staging, cell, leaf.label)} ${fault}.`, 'invalid_value');

async function readText(leaf: Leaf, staging: Staging): Promise<Conversion> {
  const kept: Conversion = (text) => withoutNullText(text, staging.options);
  if (leaf.target && isText(leaf.target)) {
    const long = await findFirstCell(
      staging,
      leaf.rows,
      `CASE WHEN strlen(v) > ${leaf.target.length} THEN length(nfc_normalize(${kept('v')})) > ${leaf.target.length} END`,
    );
    if (long) throw refuse(staging, leaf, long, `is longer than the column's ${leaf.target.length} characters`);
  }
  // Comparing bytes with characters passes over ASCII text far faster than the regular expression.
  const inPieces = (text: string) =>
    `CASE WHEN strlen(${text}) > length(${text}) THEN regexp_matches(${text}, ${DECOMPOSED}) END`;
  const cell =
    !staging.options.exactText &&
    (await findFirstCell(staging, leaf.rows, `CASE WHEN ${inPieces('v')} THEN nfc_normalize(v) <> v END`));
  if (!cell) return kept;
  staging.notice(`${describeCell(staging, cell, leaf.label)} has separate accents, which were joined (--exact-text).`);
  return (text) => `CASE WHEN ${inPieces(text)} THEN nfc_normalize(${kept(text)}) ELSE ${kept(text)} END`;
}

async function noticeNullWords(leaf: Leaf, staging: Staging): Promise<void> {
  const word = await findFirstCell(staging, leaf.rows, `${withoutNullText('v', staging.options)} IN (${NULL_WORDS})`);
  if (word) staging.notice(`${describeCell(staging, word, leaf.label)} was read as NULL, here and further on.`);
}

/** The conversion to a non-text type. Throws at the first value that the column's type cannot hold. */
async function checkedConversion(leaf: Leaf, staging: Staging, convert: Conversion, type: string): Promise<Conversion> {
  const { options } = staging;
  const bad = leaf.target && (await findFirstCell(staging, nonNullRowsSql(leaf, options), `${convert('v')} IS NULL`));
  if (bad) throw refuse(staging, leaf, bad, `does not fit the column's type, ${type}`);
  await noticeNullWords(leaf, staging);
  return (text) => convert(trimmedOrNullSql(text, options));
}

async function readPlain(leaf: Leaf, staging: Staging): Promise<Conversion> {
  const { target, origin } = leaf;
  const rows = nonNullRowsSql(leaf, staging.options);
  const mayBeBoolean = target ? target.kind === 'BOOLEAN' : origin === 'boolean' || origin === 'cell';
  if (mayBeBoolean && (await findFirstCell(staging, rows, 'true'))) {
    const isOdd = `v <> 'true' AND v <> 'false'`;
    if (!(await findFirstCell(staging, leaf.rows, isOdd)))
      return (text) => `CAST(${withoutNullText(text, staging.options)} AS BOOLEAN)`;
    if (!target && !(await findFirstCell(staging, rows, `lower(v) NOT IN ('true', 'false')`)))
      return checkedConversion(leaf, staging, (text) => `CAST(${text} AS BOOLEAN)`, 'BOOLEAN');
  }
  if (target && !isText(target)) {
    const type = shownType(target);
    const cast: Conversion = (text) => `TRY_CAST(${text} AS ${type})`;
    if (!isBinary(target)) return checkedConversion(leaf, staging, cast, type);
    const bad = await findFirstCell(staging, leaf.rows, `v IS NOT NULL AND ${cast('v')} IS NULL`);
    if (bad)
      throw refuse(staging, leaf, bad, 'is not binary data, in which other bytes than ASCII are written as \\xFF');
    return (text) => cast(withoutNullText(text, staging.options));
  }
  return readText(leaf, staging);
}

function chooseConvention(
  leaf: Leaf,
  survey: Survey,
  shown: ReadonlySet<string>,
  staged: StagedRows,
  staging: Staging,
) {
  const { notation, ambiguousCell, fitting } = survey;
  if (!ambiguousCell) return fitting[0];
  const settled = notation.resolveAmbiguity(ambiguousCell, shown, staged);
  if (!settled) throw refuse(staging, leaf, ambiguousCell, notation.ambiguityMessage);
  return settled;
}

async function readNotation(leaf: Leaf, survey: Survey, convention: string | undefined, staging: Staging) {
  const { notation, unparsableCell, plain } = survey;
  const { target } = leaf;
  if (convention === undefined) {
    if (unparsableCell && target)
      throw refuse(staging, leaf, unparsableCell, `is not ${notation.noun} like the others. ${notation.remedy}`);
    if (unparsableCell)
      staging.notice(
        `${describeCell(staging, unparsableCell, leaf.label)} is not ${notation.noun}, so the column is text.`,
      );
    return readText(leaf, staging);
  }
  if (plain && (plain.convention ?? convention) === convention) {
    await noticeNullWords(leaf, staging);
    // Only the words for a missing value fail the cast.
    return (text: string) => `TRY_CAST(${withoutNullText(text, staging.options)} AS ${plain.type})`;
  }
  const canonical: Conversion = (text) => notation.canonical(text, convention);
  if (target && isScalar(target)) {
    return checkedConversion(leaf, staging, (text) => notation.cast(canonical(text), target), shownType(target));
  }
  const values = `SELECT v, ${canonical('v')} AS c FROM (${nonNullRowsSql(leaf, staging.options)})`;
  const type = (
    await staging.connection.runAndReadAll(`SELECT ${notation.inferTypeSql} FROM (${values})`)
  ).getRows()[0]?.[0];
  if (typeof type !== 'string') return readText(leaf, staging);
  return checkedConversion(leaf, staging, (text) => `CAST(${canonical(text)} AS ${type})`, type);
}

/**
 * Decides how each leaf is read, and refuses the first value that its column cannot hold. Leaves are decided together,
 * as one column with 31/01/2024 in it tells how to read 01/02/2024 in another.
 */
export async function planConversions(
  leaves: readonly Leaf[],
  staged: StagedRows,
  staging: Staging,
): Promise<Map<Leaf, Conversion>> {
  const surveys = new Map<Leaf, Survey | undefined>();
  for (const leaf of leaves) surveys.set(leaf, await surveyLeaf(leaf, staging));
  const telling = [...surveys.values()].flatMap((survey) => (survey ? shownConvention(survey) : []));
  telling.push(...(staged.shown ?? []));
  const readings = new Map<Leaf, Conversion>();
  for (const [leaf, survey] of surveys) {
    staging.options.onProgress?.({ phase: 'checking', fraction: readings.size / leaves.length });
    if (!survey) {
      readings.set(leaf, await readPlain(leaf, staging));
      continue;
    }
    const shown = new Set(telling.flatMap(({ noun, convention }) => (noun === survey.notation.noun ? convention : [])));
    // Beside numbers with a decimal point, "1,2" is a list.
    const isList = !leaf.target && !staged.semicolons && survey.fitting.join() === ',' && shown.has('.');
    const convention = isList ? undefined : chooseConvention(leaf, survey, shown, staged, staging);
    if (convention === ',' && survey.fitting.length === 1 && !staged.semicolons && !staging.options.decimalSeparator) {
      staging.notice(`Column ${leaf.label} was read with a decimal comma (--decimal-separator).`);
    }
    readings.set(leaf, await readNotation(leaf, survey, convention, staging));
  }
  return readings;
}
