import { LochanError } from '../../base/error/lochan-error.js';
import { epochDaysOf, epochNanosOf, NANOS_PER_MILLI } from './calendar.js';
import type { DataType, DecimalType } from './data-type.js';
import { INTEGER_BITS } from './data-type.js';
import type { Datum } from './datum.js';
import { typeText } from './type-text.js';

function parseInteger(text: string, bits: number): Datum | undefined {
  if (!/^[+-]?\d+$/.test(text)) return undefined;
  const value = BigInt(text);
  if (BigInt.asIntN(bits, value) !== value) return undefined;
  return bits === 64 ? value : Number(value);
}

function parseDecimal(text: string, { precision, scale }: DecimalType): bigint | undefined {
  const [, sign, whole, fraction = ''] = /^([+-]?)(\d+)(?:\.(\d*?)0*)?$/.exec(text) ?? [];
  if (whole === undefined || fraction.length > scale) return undefined;
  const magnitude = BigInt(whole + fraction.padEnd(scale, '0'));
  if (magnitude >= 10n ** BigInt(precision)) return undefined;
  return sign === '-' ? -magnitude : magnitude;
}

function parseDate(text: string): number | undefined {
  const match = /^([+-]?\d{4,})-(\d\d?)-(\d\d?)$/.exec(text);
  return match ? epochDaysOf(Number(match[1]), Number(match[2]), Number(match[3])) : undefined;
}

function parseClock(text: string): bigint | undefined {
  const [, hours, minutes, seconds = 0, fraction = ''] =
    /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?$/.exec(text) ?? [];
  if (hours === undefined) return undefined;
  const whole = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return BigInt(whole) * 1_000_000_000n + BigInt(fraction.padEnd(9, '0'));
}

/** Without an offset, a zoned timestamp is on the clock of the process's time zone. */
function parseTimestamp(text: string, zoned: boolean): bigint | undefined {
  const [, date = '', clock = '00:00', offset] =
    /^([^ T]+)(?:[ T]([\d:.]+) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/.exec(text) ?? [];
  const days = parseDate(date);
  const nanosOfDay = parseClock(clock);
  if (days === undefined || nanosOfDay === undefined) return undefined;
  const local = epochNanosOf(days, nanosOfDay);
  if (!zoned) return offset === undefined ? local : undefined;
  const digits = (offset ?? '').replace(/\D/g, '').padEnd(4, '0');
  const minutesAhead =
    offset === undefined
      ? -new Date(1970, 0, 1 + days, 0, 0, Number(nanosOfDay / 1_000_000_000n)).getTimezoneOffset()
      : (offset.startsWith('-') ? -1 : 1) * (Number(digits.slice(0, 2)) * 60 + Number(digits.slice(2)));
  return local - BigInt(Math.round(minutesAhead * 60)) * 1_000_000_000n;
}

function tryParse(text: string, type: DataType): Datum | undefined {
  const trimmed = text.trim();
  switch (type.kind) {
    case 'CHAR':
    case 'VARCHAR':
      return text;
    case 'BINARY':
    case 'VARBINARY':
      return Buffer.from(text);
    case 'BOOLEAN':
      return /^(true|false)$/i.test(trimmed) ? trimmed.toLowerCase() === 'true' : undefined;
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
    case 'BIGINT':
      return parseInteger(trimmed, INTEGER_BITS[type.kind]);
    case 'FLOAT':
    case 'DOUBLE':
      if (!/^(NaN|[+-]?(Infinity|(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?))$/.test(trimmed)) return undefined;
      return type.kind === 'FLOAT' ? Math.fround(Number(trimmed)) : Number(trimmed);
    case 'DECIMAL':
      return parseDecimal(trimmed, type);
    case 'DATE':
      return parseDate(trimmed);
    case 'TIME': {
      const nanos = parseClock(trimmed);
      return nanos === undefined ? undefined : Number(nanos / NANOS_PER_MILLI);
    }
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return parseTimestamp(trimmed, type.kind === 'TIMESTAMP_LTZ');
    default:
      return undefined;
  }
}

/** Reads a scalar as a person writes it, exactly: nothing is rounded, and text stays as it is. */
export function parseDatum(text: string, type: DataType): Datum {
  const value = tryParse(text, type);
  if (value === undefined) {
    throw new LochanError('invalid_value', `"${text}" is not a ${typeText({ ...type, nullable: true })} value.`);
  }
  return value;
}

/** Milliseconds since 1970, from a date and time on the process's clock or with an offset. */
export function parseTimeMillis(text: string): number {
  return Number(
    (parseDatum(text, { kind: 'TIMESTAMP_LTZ', precision: 9, nullable: false }) as bigint) / NANOS_PER_MILLI,
  );
}
