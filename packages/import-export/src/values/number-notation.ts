import { type DataType, isFloating } from '@lochan/core/internal';
import { quoteText, shownType } from '@lochan/engine-duckdb/internal';
import type { ReadOptions } from '../staging/import-options.js';
import { fullMatchSql, letBindingSql, type Notation, type PlainForm } from './notation.js';

const SPACERS = " '’\u00a0\u202f\u2009";
const NON_FINITE = '(?i)[+-]?(nan|inf|infinity)';
/** Codes and telephone numbers, which would lose a sign or a zero as numbers. */
const IDENTIFIER = String.raw`(\+|-?0\d).*|\d+( \d+)+|\d+\.`;

function canonical(text: string, point: string): string {
  const group = `[${point === '.' ? ',' : '.'}${SPACERS}]`;
  const whole = String.raw`\d+|[1-9]\d{0,2}(${group}\d{3})+`;
  const body = String.raw`((${whole})([${point}]\d*)?|[${point}]\d+)([eE][+-]?\d+)?`;
  const digits = `replace(regexp_replace(_n, ${quoteText(`^[-+(]|[-)]$|${group}`)}, '', 'g'), ',', '.')`;
  const signed = `CASE WHEN regexp_matches(_n, '^[-(]|-$') THEN '-' ELSE '' END || ${digits}`;
  const typed = letBindingSql(
    '_n',
    `translate(${text}, '０１２３４５６７８９．，－−–', '0123456789.,---')`,
    `CASE WHEN ${fullMatchSql('_n', `[+-]?${body}|\\(${body}\\)|${body}-`)} THEN ${signed}
      WHEN ${fullMatchSql('_n', NON_FINITE)} THEN _n END`,
  );
  return `CASE WHEN ${fullMatchSql(text, String.raw`-?\d+([${point}]\d+)?`)}
    THEN ${point === '.' ? text : `replace(${text}, ',', '.')`} ELSE ${typed} END`;
}

const fractionDigits = (text: string) => `length(rtrim(regexp_extract(${text}, '\\.(\\d*)', 1), '0'))`;
const exponent = (text: string) => `coalesce(TRY_CAST(regexp_extract(${text}, '[eE](.*)', 1) AS INTEGER), 0)`;
const staysFinite = (text: string, type: string) =>
  `(isfinite(TRY_CAST(${text} AS ${type})) OR ${fullMatchSql(text, NON_FINITE)})`;

const WHOLE_DIGITS = `max(length(regexp_extract(c, '\\d+')))`;
const DOUBLE_KEEPS = `CASE WHEN length(c) <= 15 AND NOT contains(lower(c), 'e') THEN true
  WHEN regexp_matches(c, '[eE]') THEN coalesce(${staysFinite('c', 'DOUBLE')}, false)
  ELSE length(trim(regexp_replace(c, '\\D', '', 'g'), '0')) <= 15 OR CAST(TRY_CAST(c AS DOUBLE) AS VARCHAR) = c END`;

const TYPE_CHOICE = `CASE
  WHEN bool_or(${fullMatchSql('v', IDENTIFIER)}) OR bool_and(${fullMatchSql('v', `${NON_FINITE}|\\(.*|.*-`)}) THEN NULL
  WHEN bool_and(${fullMatchSql('c', '-?\\d+')}) THEN CASE
    WHEN count(TRY_CAST(c AS BIGINT)) = count(c) THEN 'BIGINT' WHEN max(length(ltrim(c, '-'))) <= 38 THEN 'DECIMAL(38,0)' END
  WHEN bool_and(${DOUBLE_KEEPS}) THEN 'DOUBLE'
  WHEN bool_and(${fullMatchSql('c', '-?[\\d.]+')}) AND ${WHOLE_DIGITS} + max(${fractionDigits('c')}) <= 38
    THEN 'DECIMAL(38,' || max(${fractionDigits('c')}) || ')' END`;

const PLAIN_WHOLE = String.raw`-?(?:0|[1-9]\d{0,17})`;

function plainForms(target: DataType | undefined): PlainForm[] {
  const whole = { type: target ? shownType(target) : 'BIGINT', pattern: PLAIN_WHOLE };
  const fraction = (digits: string) => String.raw`${PLAIN_WHOLE}(?:\.\d${digits})?`;
  if (target?.kind === 'DECIMAL' && target.scale > 0)
    return [whole, { type: whole.type, convention: '.', pattern: fraction(`{1,${target.scale}}`) }];
  if (target)
    return isFloating(target) ? [whole, { type: whole.type, convention: '.', pattern: fraction('+') }] : [whole];
  const keepsDigits = (text: string) =>
    `CASE WHEN strlen(${text}) <= 15 THEN true ELSE CAST(TRY_CAST(${text} AS DOUBLE) AS VARCHAR) = ${text} END`;
  return [whole, { type: 'DOUBLE', convention: '.', pattern: fraction('+'), conditionSql: keepsDigits }];
}

/** Numbers with a decimal point or comma, thousands marks, an exponent, or a minus as accountants write it. */
export function numberNotation({ decimalSeparator }: Pick<ReadOptions, 'decimalSeparator'>): Notation {
  return {
    noun: 'a number',
    conventions: decimalSeparator ? [decimalSeparator] : ['.', ','],
    plainForms,
    isNeutral: (text) => fullMatchSql(text, '-?\\d+'),
    canonical,
    resolveAmbiguity(cell, shown, staged) {
      if (!cell.value.includes(',') && !staged.semicolons) return shown.has(',') ? undefined : '.';
      return shown.size === 1 ? [...shown][0] : undefined;
    },
    ambiguityMessage:
      "may have a decimal separator or a thousands mark. Use --decimal-separator '.' or --decimal-separator ','",
    remedy: 'Mend it, or use --null if it stands for no value',
    inferTypeSql: TYPE_CHOICE,
    cast(text, type) {
      const scale = type.kind === 'DECIMAL' ? type.scale : 0;
      const exact = isFloating(type)
        ? staysFinite('_c', shownType(type))
        : `${fullMatchSql('_c', '-?\\d+')} OR ${fractionDigits('_c')} - ${exponent('_c')} <= ${scale}`;
      return letBindingSql('_c', text, `CASE WHEN ${exact} THEN TRY_CAST(_c AS ${shownType(type)}) END`);
    },
  };
}
