// `to_char`, `to_date` and `to_timestamp`. DuckDB serves the commonest pictures, and a routine all others.
import { type PicturePart, readPicture } from '../runtime/date-picture.js';
import { routine, SESSION_ZONE } from '../values/routine-call.js';
import { TYPES } from '../values/sql-type.js';
import { concatenated, make, plainCast, sharing, textValue, type Value } from '../values/value.js';
import type { Translation } from './definition.js';

/** The fields that `strftime` and `strptime` treat as Postgres does, in the years 1000 to 9999. */
const SPECIFIERS = new Map(Object.entries({ YYYY: '%Y', MM: '%m', DD: '%d', HH24: '%H', MI: '%M', SS: '%S' }));
const OUTPUT_SPECIFIERS = new Map([
  ...SPECIFIERS,
  ...Object.entries({ YY: '%y', IYYY: '%G', IW: '%V', ID: '%u', DDD: '%j', HH12: '%I', HH: '%I', MS: '%g', US: '%f' }),
]);
const WORD_SPECIFIERS = new Map(Object.entries({ MONTH: '%B', MON: '%b', DAY: '%A', DY: '%a', AM: '%p', PM: '%p' }));
const COMPUTED = new Map(
  Object.entries({
    Q: 'CAST(quarter($1) AS VARCHAR)',
    D: 'CAST(dayofweek($1) + 1 AS VARCHAR)',
    W: 'CAST((day($1) + 6) // 7 AS VARCHAR)',
    WW: "lpad(CAST((dayofyear($1) + 6) // 7 AS VARCHAR), 2, '0')",
  }),
);

/** The part in the terms of `strftime` or `strptime`, if they have it as it is. */
function specifierOf(part: PicturePart, known: ReadonlyMap<string, string>): string | undefined {
  if (part.field === undefined) return part.text.replaceAll('%', '%%');
  return part.fill || part.ordinal ? undefined : known.get(part.field);
}

/** The template for a field that `strftime` has in another case or width, or not at all. */
function fieldTemplate(part: PicturePart): string | undefined {
  if (part.field === undefined || part.ordinal) return undefined;
  const { field, written, fill } = part;
  const [number, word] = [OUTPUT_SPECIFIERS.get(field), WORD_SPECIFIERS.get(field)];
  if (number) return /^[MU]S$/.test(field) ? undefined : `CAST(CAST(strftime($1, '${number}') AS INTEGER) AS VARCHAR)`;
  if (!word) return fill && field === 'WW' ? undefined : COMPUTED.get(field);
  const cased = `${written === field ? 'upper' : written === written.toLowerCase() ? 'lower' : ''}(strftime($1, '${word}'))`;
  return !fill && (field === 'MONTH' || field === 'DAY') ? `rpad(${cased}, 9, ' ')` : cased;
}

function formatInDuckDb(local: Value, picture: string): Value | undefined {
  const pieces: (string | Value)[] = [];
  for (const part of readPicture(picture)) {
    const [specifier, template, last] = [specifierOf(part, OUTPUT_SPECIFIERS), fieldTemplate(part), pieces.at(-1)];
    if (specifier !== undefined && typeof last === 'string') pieces[pieces.length - 1] = last + specifier;
    else if (specifier) pieces.push(specifier);
    else if (template) pieces.push(make(TYPES.text, template, local));
    else return undefined;
  }
  const formatted = (piece: string | Value) =>
    typeof piece === 'string' ? make(TYPES.text, 'strftime($1, $2)', local, textValue(piece)) : piece;
  return pieces.length > 0 && pieces.length <= 20 ? concatenated(pieces.map(formatted)) : undefined;
}

const IN_USUAL_YEARS = "CASE WHEN $1 BETWEEN '1001-01-01' AND '9998-01-01' THEN $2 ELSE $3 END";

/** Translates `to_char` of a timestamp, with DuckDB's own formatting where the pattern allows. */
export const formatTimestamp: Translation = (_, moment, picture) =>
  sharing([moment, picture], (value, written) => {
    const general = routine(
      TYPES.text,
      'format_timestamp',
      value,
      written,
      ...(value.type.name === 'timestamptz' ? [SESSION_ZONE] : []),
    );
    const quick = formatInDuckDb(plainCast(value, TYPES.timestamp), written.constant ?? '');
    return quick ? make(TYPES.text, IN_USUAL_YEARS, value, quick, general) : general;
  });

/** Translates `to_date` and `to_timestamp`, which parse text by a pattern such as `YYYY-MM-DD`. */
export const parseByPicture: Translation = ({ name, result }, ...operands) =>
  sharing(operands, (text, picture) => {
    const general = routine(result, name, text, picture, SESSION_ZONE);
    const specifiers = readPicture(picture.constant ?? '').map((part) => specifierOf(part, SPECIFIERS));
    if (!specifiers.includes('%Y') || specifiers.includes(undefined)) return general;
    const parsed = plainCast(
      make(TYPES.timestamp, 'try_strptime($1, $2)', text, textValue(specifiers.join(''))),
      result,
    );
    return make(result, IN_USUAL_YEARS, parsed, parsed, general);
  });
