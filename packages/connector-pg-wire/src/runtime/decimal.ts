// Exact decimal numbers, for the text of a `numeric`.
import { decimalText as unscaledText } from '@lochan/core/internal';
import { invalidInput, outOfRange } from './errors.js';

/** The number `digits / 10 ** scale`. */
export interface Decimal {
  readonly digits: bigint;
  readonly scale: number;
}

const MAX_EXPONENT = 16_383;
const tenTo = (power: number): bigint => 10n ** BigInt(power);
const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);

export function parseDecimal(text: string): Decimal {
  const [, sign, whole = '', fraction = '', exponent = '0'] =
    /^\s*([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?\s*$/i.exec(text) ?? [];
  if (whole + fraction === '') throw invalidInput('numeric', text);
  const scale = fraction.length - Number(exponent);
  if (Math.abs(scale) > MAX_EXPONENT || whole.length > 8 * MAX_EXPONENT) throw outOfRange('numeric', text);
  const digits = BigInt(`${sign}${whole}${fraction}`);
  return scale < 0 ? { digits: digits * tenTo(-scale), scale: 0 } : { digits, scale };
}

export function decimalText({ digits, scale }: Decimal): string {
  return unscaledText(digits, scale);
}

/** Halves go away from zero. */
export function roundedQuotient(dividend: bigint, divisor: bigint): bigint {
  const size = (2n * magnitude(dividend) + magnitude(divisor)) / (2n * magnitude(divisor));
  return dividend < 0n === divisor < 0n ? size : -size;
}

/** Rounds or pads a decimal to `wanted` decimal places. A negative scale rounds to tens, hundreds and so on. */
export function withScale({ digits, scale }: Decimal, wanted: number): Decimal {
  if (wanted >= scale) return { digits: digits * tenTo(wanted - scale), scale: wanted };
  const rounded = roundedQuotient(digits, tenTo(scale - wanted));
  return wanted < 0 ? { digits: rounded * tenTo(-wanted), scale: 0 } : { digits: rounded, scale: wanted };
}

/** The place and the value of a number's first group of four digits, counted from the point. */
function leadingGroup({ digits, scale }: Decimal): [place: number, value: number] {
  if (digits === 0n) return [0, 0];
  const text = String(magnitude(digits));
  const place = Math.floor((text.length - scale - 1) / 4);
  return [place, Number(text.padEnd(4, '0').slice(0, text.length - scale - place * 4))];
}

/** Postgres gives a quotient at least 16 significant digits, and no fewer decimals than either operand has. */
export function divide(dividend: Decimal, divisor: Decimal): Decimal {
  const [[place, first], [otherPlace, otherFirst]] = [leadingGroup(dividend), leadingGroup(divisor)];
  const size = place - otherPlace - Number(first <= otherFirst);
  const scale = Math.min(Math.max(16 - 4 * size, dividend.scale, divisor.scale), 1000);
  return {
    digits: roundedQuotient(dividend.digits * tenTo(scale - dividend.scale + divisor.scale), divisor.digits),
    scale,
  };
}

/** NaN and the infinities as Postgres writes them, or undefined for any other text. */
export function specialNumber(text: string): string | undefined {
  const [, sign, word] = /^\s*([+-]?)(nan|inf|infinity)\s*$/i.exec(text) ?? [];
  if (word === undefined) return undefined;
  return word.toLowerCase() === 'nan' ? 'NaN' : `${sign === '-' ? '-' : ''}Infinity`;
}

/** A float's shortest digits, laid out as Postgres does: with an exponent from `10 ** limit` on. */
export function floatText(text: string, limit: number): string {
  const special = specialNumber(text);
  if (special) return special;
  const value = Number(text);
  const [digits, exponent] = value.toExponential().split('e');
  const power = Number(exponent);
  if (power >= -4 && power < limit) return Object.is(value, -0) ? '-0' : String(value);
  return `${digits}e${power < 0 ? '-' : '+'}${String(Math.abs(power)).padStart(2, '0')}`;
}
