import { remembered } from './routine.js';

/** A piece of a picture such as `FMDD "of" Month`. `written` keeps the case, which words take over. */
export type PicturePart =
  | { readonly field?: undefined; readonly text: string; readonly isQuoted: boolean }
  | { readonly field: string; readonly written: string; readonly fill: boolean; readonly ordinal: string | undefined };

/** A field comes before those that it starts with. */
const UPPER_FIELDS =
  `A\\.D\\. A\\.M\\. AD AM B\\.C\\. BC CC DAY DDD DD DY D FF[1-6] FX HH24 HH12 HH IDDD ID IW IYYY IYY IY I J MI MM
  MONTH MON MS OF P\\.M\\. PM Q RM SSSSS SSSS SS TZH TZM TZ US WW W Y,YYY YYYY YYY YY Y`.split(/\s+/);
const FIELDS = ['Month', 'Mon', 'Day', 'Dy', ...UPPER_FIELDS, ...UPPER_FIELDS.map((field) => field.toLowerCase())];
const PART = new RegExp(
  String.raw`"((?:\\.|[^"])*)"?|(FM|fm|TM|tm)?(${FIELDS.join('|')})(TH|th)?|\\(")|(?:FM|fm)?(.)`,
  'gsu',
);

export const readPicture = remembered((picture): PicturePart[] =>
  [...picture.matchAll(PART)].map(([, quoted, prefix, written, ordinal, quote, other]) => {
    if (written) return { field: written.toUpperCase(), written, fill: prefix !== undefined, ordinal };
    return { text: quoted?.replace(/\\(.)/gs, '$1') ?? quote ?? other ?? '', isQuoted: quoted !== undefined };
  }),
);

/** The `st` of 21st, in the case of the picture's `th` or `TH`. */
export function ordinalSuffix(digits: string, written: string): string {
  const suffix = (/1\d$/.test(digits) ? undefined : [undefined, 'st', 'nd', 'rd'][Number(digits.at(-1))]) ?? 'th';
  return written === 'TH' ? suffix.toUpperCase() : suffix;
}

export const ROMAN_MONTHS = 'I II III IV V VI VII VIII IX X XI XII'.split(' ');
