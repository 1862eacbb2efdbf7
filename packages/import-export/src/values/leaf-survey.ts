import { type DataType, isNumeric, isTimestamp } from '@lochan/core/internal';
import { quoteText } from '@lochan/engine-duckdb/internal';
import type { ReadOptions } from '../staging/import-options.js';
import { type Cell, findFirstCell, type Origin, type ShownConvention, type Staging } from '../staging/staged-rows.js';
import { dateNotation } from './date-notation.js';
import { fullMatchSql, type Notation, type PlainForm } from './notation.js';
import { numberNotation } from './number-notation.js';

/** A column, or a place inside one, whose values are staged as text. */
export interface Leaf {
  /** Such as `address.city`. */
  readonly label: string;
  /** A query for its values: `file`, `line` and `v`. */
  readonly rows: string;
  readonly origin: Origin;
  readonly target: DataType | undefined;
}

/** Which conventions of a notation can parse all of a leaf's values. */
export interface Survey {
  readonly notation: Notation;
  /** The conventions that read every value. */
  readonly fitting: readonly string[];
  /** If none does: the value at which the best of them stops. */
  readonly unparsableCell?: Cell;
  /** If several do: a value that they read differently. */
  readonly ambiguousCell?: Cell;
  /** The form that every value has, and whose type holds them all. */
  readonly plain?: PlainForm;
}

/** What programs write for a missing value. It is NULL where the column is not text. */
export const NULL_WORDS = ['NULL', 'null', '\\N', 'NA', 'N/A', 'n/a', '#N/A', 'None'].map(quoteText).join(', ');
const SAMPLE_SIZE = 500;

/** SQL that turns the text given with --null into NULL. */
export function withoutNullText(text: string, { nullText }: ReadOptions): string {
  return nullText === undefined ? text : `nullif(${text}, ${quoteText(nullText)})`;
}

/** SQL for a value bound for a non-text column: trimmed, and NULL if it is empty or a word such as `N/A`. */
export function trimmedOrNullSql(text: string, options: ReadOptions): string {
  const trimmed = `trim(${withoutNullText(text, options)})`;
  return `CASE WHEN ${trimmed} NOT IN ('', ${NULL_WORDS}) THEN ${trimmed} END`;
}

/** A query for the leaf's trimmed values, without those that count as NULL. */
export function nonNullRowsSql(leaf: Leaf, options: ReadOptions): string {
  return `FROM (SELECT file, line, ${trimmedOrNullSql('v', options)} AS v FROM (${leaf.rows})) WHERE v IS NOT NULL`;
}

/** The notation in which most of the first values are written, if the leaf's origin allows it. */
async function guessNotation(leaf: Leaf, candidates: readonly Notation[], staging: Staging) {
  const sample = `${nonNullRowsSql(leaf, staging.options)} LIMIT ${SAMPLE_SIZE}`;
  for (const notation of candidates) {
    const readable = notation.conventions.map((convention) => notation.canonical('v', convention));
    const sql = `SELECT count(coalesce(${readable.join(', ')})) * 2 > count(*) FROM (${sample})`;
    if ((await staging.connection.runAndReadAll(sql)).getRows()[0]?.[0]) return notation;
  }
  return undefined;
}

/** The notations in which a leaf may be written, likeliest first. */
function possibleNotations(leaf: Leaf, options: ReadOptions): Notation[] {
  const numbers = numberNotation(leaf.origin === 'number' ? { decimalSeparator: '.' } : options);
  const dates = dateNotation(options);
  if (leaf.target) {
    if (isNumeric(leaf.target)) return [numbers];
    return isTimestamp(leaf.target) || leaf.target.kind === 'DATE' ? [dates] : [];
  }
  if (leaf.origin === 'number') return [numbers];
  if (leaf.origin === 'string') return [dates];
  if (leaf.origin !== 'cell') return [];
  const datesFirst = options.dateFormat !== undefined && options.dateFormat !== 'excel';
  return datesFirst ? [dates, numbers] : [numbers, dates];
}

function isPlainSql(text: string, { pattern, conditionSql, type }: PlainForm): string {
  return `CASE WHEN ${fullMatchSql(text, pattern)}
    THEN ${conditionSql?.(text) ?? 'true'} AND TRY_CAST(${text} AS ${type}) IS NOT NULL ELSE false END`;
}

/** The fast path: a machine-written form that all values have, if any. Each scan stops at the first other value. */
async function findPlainForm(leaf: Leaf, notation: Notation, staging: Staging): Promise<PlainForm | undefined> {
  const rows = `SELECT file, line, ${withoutNullText('v', staging.options)} AS v FROM (${leaf.rows})`;
  if (!(await findFirstCell(staging, nonNullRowsSql(leaf, staging.options), 'true'))) return undefined;
  for (const form of notation.plainForms(leaf.target)) {
    const isOdd = `CASE WHEN ${isPlainSql('v', form)} THEN false ELSE v NOT IN ('', ${NULL_WORDS}) END`;
    if (!(await findFirstCell(staging, rows, isOdd))) return form;
  }
  return undefined;
}

/** The one convention that the values leave possible among several, which then holds for their neighbours too. */
export function shownConvention({ notation, fitting }: Survey): ShownConvention[] {
  const isTelling = fitting.length === 1 && notation.conventions.length > 1;
  return isTelling ? fitting.map((convention) => ({ noun: notation.noun, convention })) : [];
}

/**
 * Surveys the first rows of a leaf, and gives the result only if it is final: no further value in its `plain` form
 * could change it, or cause a notice. Such a leaf can be cast as it is read.
 */
export async function surveySample(leaf: Leaf, staging: Staging): Promise<Survey | undefined> {
  const { options } = staging;
  // A date format may read plain numbers too, and then the majority decides.
  const notations = options.dateFormat === undefined ? possibleNotations(leaf, options) : [];
  const forms = notations.flatMap((notation) => notation.plainForms(leaf.target).map((plain) => ({ notation, plain })));
  if (forms.length === 0) return undefined;
  const sql = `SELECT ${forms.map(({ plain }) => `bool_and(${isPlainSql('v', plain)})`).join(', ')} FROM (${leaf.rows})
    WHERE ${withoutNullText('v', options)} IS NOT NULL`;
  const found = forms[(await staging.connection.runAndReadAll(sql)).getRows()[0]?.indexOf(true) ?? -1];
  if (!found) return undefined;
  const { convention, pattern } = found.plain;
  const hasOtherSpelling = () => findFirstCell(staging, leaf.rows, `NOT ${fullMatchSql('v', pattern)}`);
  if (options.nullText !== undefined && (await hasOtherSpelling())) return undefined;
  const survey = await tryConventions(leaf, found.notation, found.plain, staging);
  return !convention || (survey.fitting.length === 1 && survey.fitting[0] === convention) ? survey : undefined;
}

/** Tries each convention on all of a leaf's values. Undefined if they are neither numbers nor dates. */
export async function surveyLeaf(leaf: Leaf, staging: Staging): Promise<Survey | undefined> {
  const possible = possibleNotations(leaf, staging.options);
  const notation = leaf.target || leaf.origin === 'number' ? possible[0] : await guessNotation(leaf, possible, staging);
  return notation && tryConventions(leaf, notation, await findPlainForm(leaf, notation, staging), staging);
}

async function tryConventions(
  leaf: Leaf,
  notation: Notation,
  plain: PlainForm | undefined,
  staging: Staging,
): Promise<Survey> {
  if (plain && !plain.convention) return { notation, fitting: notation.conventions, plain };
  const rows = `FROM (${nonNullRowsSql(leaf, staging.options)}) WHERE NOT ${notation.isNeutral('v')}`;
  if (!(await findFirstCell(staging, rows, 'true'))) return { notation, fitting: notation.conventions };
  const fitting: string[] = [];
  const misfits: Cell[] = [];
  for (const convention of notation.conventions) {
    const isUnread = `${notation.canonical('v', convention)} IS NULL`;
    const misfit = convention === plain?.convention ? undefined : await findFirstCell(staging, rows, isUnread);
    if (misfit) misfits.push(misfit);
    else fitting.push(convention);
  }
  if (fitting.length === 0) {
    return { notation, fitting, unparsableCell: misfits.sort((a, b) => b.file - a.file || b.line - a.line)[0] };
  }
  if (fitting.length === 1) return { notation, fitting, plain };
  const differ = fitting.map((convention) => notation.canonical('v', convention)).join(' <> ');
  return { notation, fitting, plain, ambiguousCell: await findFirstCell(staging, rows, differ) };
}
