// `to_char` of numbers and `to_number`, in the C locale.
import { ordinalSuffix } from './date-picture.js';
import { decimalText, parseDecimal, specialNumber, withScale } from './decimal.js';
import { invalidInput, unsupported } from './errors.js';
import { remembered } from './routine.js';

const PART =
  /"((?:\\.|[^"])*)"?|(EEEE|FM|MI|PL|PR|RN|SG|TH|eeee|fm|mi|pl|pr|rn|sg|th|[90.,BCDGLSVbcdglsv])|\\(")|(.)/gsu;
const SAME_AS: Readonly<Record<string, string>> = { D: '.', G: ',' };

const readPicture = remembered((picture) => {
  const parts = [...picture.matchAll(PART)].map(([, quoted, written, quote, other]) => ({
    code: written && (SAME_AS[written.toUpperCase()] ?? written.toUpperCase()),
    text: written ?? quoted?.replace(/\\(.)/gs, '$1') ?? quote ?? other ?? '',
  }));
  const codes = parts.map(({ code }) => code);
  const digitsAfter = (code: string) =>
    codes.includes(code) ? codes.slice(codes.indexOf(code)).filter((one) => one === '9' || one === '0').length : 0;
  const digits = codes.filter((code) => code === '9' || code === '0').join('');
  const decimals = digitsAfter('.');
  const has = (code: string) => codes.includes(code);
  return {
    parts,
    has,
    digits,
    decimals,
    shift: digitsAfter('V'),
    whole: digits.length - decimals,
    signLeads: digitsAfter('S') > decimals,
  };
});

type Picture = ReturnType<typeof readPicture>;

function roman(value: number): string {
  if (value < 1 || value > 3999) return '#'.repeat(15);
  const forms = ['', 'a', 'aa', 'aaa', 'ab', 'b', 'ba', 'baa', 'baaa', 'ac'];
  const digit = (size: number, letters: string) =>
    forms[Math.floor(value / size) % 10]?.replace(/./g, (letter) => letters.charAt('abc'.indexOf(letter)));
  return [digit(1000, 'M'), digit(100, 'CDM'), digit(10, 'XLC'), digit(1, 'IVX')].join('');
}

/** What each digit of the picture shows. A space is a leading blank, and the empty text a zero that FM drops. */
function cellsOf(integer: string, fraction: string, { has, digits, whole, decimals }: Picture): string[] {
  if (integer.length > whole) return [...'#'.repeat(digits.length)];
  const firstZero = digits.slice(0, whole).indexOf('0');
  const kept = has('FM') ? Math.max(fraction.replace(/0+$/, '').length, digits.lastIndexOf('0') + 1 - whole) : decimals;
  const hidesZero = integer === '0' && decimals > 0 && !(has('FM') && kept === 0);
  const shown = (hidesZero ? '' : integer).padStart(firstZero < 0 ? 0 : whole - firstZero, '0').padStart(whole);
  return [...shown, ...[...fraction].map((digit, at) => (at < kept ? digit : ''))];
}

function layOut(cells: string[], isNegative: boolean, picture: Picture): string {
  const { parts, has, signLeads } = picture;
  const blank = has('FM') ? '' : ' ';
  const sign = isNegative ? '-' : '+';
  let [lead, trail] = [has('MI') || has('SG') ? '' : isNegative ? '-' : blank, ''];
  if (has('S')) [lead, trail] = signLeads ? [sign, ''] : ['', sign];
  else if (has('PR')) [lead, trail] = isNegative ? ['<', '>'] : [blank, blank];
  let [text, next, hasStarted] = ['', 0, false];
  const start = (shown: string) => {
    text += (hasStarted ? '' : lead) + shown;
    hasStarted = true;
  };
  const last = parts.findLastIndex(({ code }) => code === '9' || code === '0' || code === '.');
  for (const [at, { code, text: written }] of parts.entries()) {
    if (code === '9' || code === '0') {
      const cell = cells[next++] ?? '';
      if (cell === ' ') text += blank;
      else start(cell);
    } else if (code === '.') start('.');
    else if (code === ',') text += hasStarted ? ',' : blank;
    else if (code === 'MI') text += isNegative ? '-' : blank;
    else if (code === 'PL') text += isNegative ? blank : '+';
    else if (code === 'SG') text += sign;
    else if (code === 'L') text += ' ';
    else if (code === 'TH')
      text += isNegative || has('.') || cells[0] === '#' ? '' : ordinalSuffix(cells.join(''), written);
    else if (!code) text += written;
    if (at === last) text += trail;
  }
  return text;
}

/** `significant` is how many digits a float holds. */
export function formatNumber(text: string, written: string, significant?: number): string {
  let picture = readPicture(written);
  if (specialNumber(text)) throw unsupported('to_char of NaN or infinity is not supported. Cast it to text.');
  if (picture.has('EEEE')) {
    const shown = Number(text)
      .toExponential(picture.decimals)
      .replace(/(?<=e[+-])\d$/, '0$&');
    return shown.startsWith('-') ? shown : ` ${shown}`;
  }
  if (picture.has('RN')) {
    const letters = roman(Math.round(Number(text))).padStart(picture.has('FM') ? 0 : 15);
    return written.includes('rn') ? letters.toLowerCase() : letters;
  }
  let exact = parseDecimal(text);
  if (significant !== undefined) {
    const room = Math.max(significant - Math.abs(Number(text)).toFixed(0).length, 0);
    let count = 0;
    const parts = picture.parts.filter(({ code }) => !/^[90]$/.test(code ?? '') || count++ < picture.whole + room);
    if (room < picture.decimals)
      picture = { ...picture, parts: parts.filter(({ code }) => room > 0 || code !== '.'), decimals: room };
    // A float is rounded by its binary value, and a tie goes to the even digit.
    const long = Number(text).toFixed(Math.min(picture.decimals + picture.shift + 30, 100));
    exact = parseDecimal(long.replace(/(?<=[02468]\.?)5(?=0{29}$)/, '4'));
  }
  const rounded = withScale({ ...exact, digits: exact.digits * 10n ** BigInt(picture.shift) }, picture.decimals);
  const [integer = '', fraction = ''] = decimalText(rounded).replace('-', '').split('.');
  const cells = cellsOf(picture.whole === 0 && integer === '0' ? '' : integer, fraction, picture);
  return layOut(cells, rounded.digits < 0n || (significant !== undefined && text.startsWith('-')), picture);
}

/** Postgres's `to_number`: parses `text` by the format pattern `written`. Null if the pattern is empty. */
export function parseNumber(text: string, written: string): string | null {
  if (written === '') return null;
  const { parts, has, decimals, shift } = readPicture(written);
  if (has('RN') || has('EEEE') || shift > 0) throw unsupported('to_number does not take RN, EEEE or V.');
  let [at, digits, isNegative] = [0, '', false];
  const skip = (pattern: RegExp) => {
    const isThere = pattern.test(text.charAt(at));
    if (isThere && /[-<]/.test(text.charAt(at))) isNegative = true;
    if (isThere) at++;
    return isThere;
  };
  for (const { code, text: literal } of parts) {
    if (code === '9' || code === '0' || code === '.') {
      skip(/ /);
      if (digits === '') skip(has('PR') ? /[-+<]/ : /[-+]/);
      const character = text.charAt(at++);
      const hasRoom = !digits.includes('.') || digits.length - digits.indexOf('.') <= decimals;
      if (/\d/.test(character) ? hasRoom : character === '.' && has('.') && !digits.includes('.')) digits += character;
      else if (character === '-' && (has('MI') || has('S') || has('SG'))) isNegative = true;
      if (has('S') && /\d/.test(character)) skip(/[-+]/);
    } else if (code === ',') skip(/,/);
    else if (code === 'MI' || code === 'PL' || code === 'SG') skip(/[^\d.,]/);
    else if (code === 'L' || code === 'TH') for (const _ of literal) skip(/[^\d.,+-]/);
    else if (!code) at += literal.length;
  }
  if (!/\d/.test(digits)) throw invalidInput('numeric', text);
  return decimalText(parseDecimal((isNegative ? '-' : '') + digits));
}
