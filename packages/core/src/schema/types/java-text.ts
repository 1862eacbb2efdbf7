import { LochanError } from '../../base/error/lochan-error.js';
import { clockText, dateText, NANOS_PER_MILLI, timestampText } from './calendar.js';
import { type DataType, isBinary } from './data-type.js';
import type { Datum } from './datum.js';
import { typeText } from './type-text.js';

/** Formats an unscaled decimal: 1250n at scale 2 is `12.50`. */
export function decimalText(unscaled: bigint, scale: number): string {
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  const point = digits.length - scale;
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, point)}${scale > 0 ? '.' : ''}${digits.slice(point)}`;
}

/** `Float.toString` and `Double.toString`: the fewest digits that tell the value apart, and at least two. */
function floatingText(value: number, single: boolean): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const fits = (digits: number) => {
    const parsed = Number(value.toExponential(digits));
    return (single ? Math.fround(parsed) : parsed) === value;
  };
  let digits = 1;
  while (digits < 16 && !fits(digits)) digits++;
  const scientific = value.toExponential(digits);
  if (Math.abs(value) < 1e-3 || Math.abs(value) >= 1e7) return scientific.replace('e+', 'E').replace('e', 'E');
  const plain = String(Number(scientific));
  return plain.includes('.') ? plain : `${plain}.0`;
}

/** `LocalDateTime.toString`: no seconds if they are zero, and the fraction in groups of three digits. */
function localDateTimeText(epochNanos: bigint): string {
  const { date, clock, fraction } = timestampText(epochNanos);
  const kept = fraction.replace(/(000)+$/, '');
  return `${date}T${kept ? `${clock}.${kept}` : clock.replace(/:00$/, '')}`;
}

/** What Java prints for its internal form of a scalar: a DATE is its day number, a TIME its milliseconds. */
export function javaInternalText(value: Exclude<Datum, null>, type: DataType): string {
  if (isBinary(type)) {
    throw new LochanError(
      'not_supported',
      `A ${typeText(type)} value has no stable folder name under partition.legacy-name. Set that option to false.`,
    );
  }
  switch (type.kind) {
    case 'FLOAT':
    case 'DOUBLE':
      return floatingText(value as number, type.kind === 'FLOAT');
    case 'DECIMAL':
      return decimalText(value as bigint, type.scale);
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return localDateTimeText(value as bigint);
    default:
      return String(value);
  }
}

/** Shifts an instant to the wall-clock time of the process's time zone, as Java displays it. */
export function inProcessZone(epochNanos: bigint): bigint {
  const minutesBehind = new Date(Number(epochNanos / NANOS_PER_MILLI)).getTimezoneOffset();
  return epochNanos - BigInt(Math.round(minutesBehind * 60)) * 1_000_000_000n;
}

/** What Paimon's cast to STRING gives for a scalar. */
export function castText(value: Exclude<Datum, null>, type: DataType): string {
  switch (type.kind) {
    case 'BINARY':
    case 'VARBINARY':
      return Buffer.from(value as Uint8Array).toString();
    case 'DATE':
      return dateText(value as number);
    case 'TIME': {
      const { clock, fraction } = clockText(BigInt(value as number) * NANOS_PER_MILLI);
      if (type.precision === 0) return clock;
      return `${clock}.${(fraction.replace(/0+$/, '') || '0').slice(0, type.precision)}`;
    }
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ': {
      const nanos = value as bigint;
      const { date, clock, fraction } = timestampText(type.kind === 'TIMESTAMP' ? nanos : inProcessZone(nanos));
      const kept = fraction.replace(/0+$/, '').padEnd(type.precision, '0');
      return `${date} ${clock}${kept && '.'}${kept}`;
    }
    default:
      return javaInternalText(value, type);
  }
}
