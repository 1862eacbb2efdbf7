import {
  type DataType,
  decimalText,
  type Field,
  findField,
  isBinary,
  isTimestamp,
  JsonNumber,
  LochanError,
} from '@lochan/core/internal';
import { isRecord } from '@lochan/engine-duckdb/internal';

type Json = Readonly<Record<string, unknown>>;

/** The part of a Kafka Connect schema that says how a value is encoded. */
interface Encoding {
  readonly field?: string;
  readonly type?: string;
  readonly name?: string;
  readonly parameters?: { readonly scale?: string };
  readonly fields?: readonly Encoding[];
}

const DAY_MILLIS = 86_400_000;

/** Nanoseconds in the unit that the encoding's name gives. */
function namedUnit({ name }: Encoding): bigint | undefined {
  if (name === undefined) return undefined;
  return name.includes('Nano') ? 1n : name.includes('Micro') ? 1000n : 1_000_000n;
}

/** Guesses a timestamp's unit, in nanoseconds, from its magnitude. That is reliable from April 1973 on. */
function unitBySize(count: bigint): bigint {
  const size = count < 0n ? -count : count;
  return size < 10n ** 14n ? 1_000_000n : size < 10n ** 17n ? 1000n : 1n;
}

function instantText(nanos: bigint): string {
  const fraction = ((nanos % 10n ** 9n) + 10n ** 9n) % 10n ** 9n;
  const seconds = new Date(Number((nanos - fraction) / 10n ** 6n)).toISOString().slice(0, -5);
  return `${seconds}.${String(fraction).padStart(9, '0')}`;
}

function decimalOf(base64: string, scale: number): string {
  const bytes = Buffer.from(base64, 'base64');
  return decimalText(BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bytes.toString('hex')}`)), scale);
}

function decoded(value: unknown, type: DataType | undefined, encoding: Encoding = {}): unknown {
  const { name = '' } = encoding;
  if (isRecord(value) && name.endsWith('VariableScaleDecimal'))
    return decimalOf(String(value.value), Number(value.scale));
  if (typeof value === 'string') {
    if (name.endsWith('.Decimal')) return decimalOf(value, Number(encoding.parameters?.scale ?? 0));
    return (type ? isBinary(type) : encoding.type === 'bytes') ? Buffer.from(value, 'base64') : value;
  }
  if (!type || (typeof value !== 'number' && !(value instanceof JsonNumber)) || !/^-?\d+$/.test(String(value)))
    return value;
  const count = BigInt(String(value));
  if (type.kind === 'DATE') return new Date(Number(count) * DAY_MILLIS);
  if (type.kind === 'TIME') return instantText(count * (namedUnit(encoding) ?? 1000n)).slice(11, 26);
  if (!isTimestamp(type)) return value;
  return instantText(count * (namedUnit(encoding) ?? unitBySize(count))) + (type.kind === 'TIMESTAMP' ? '' : 'Z');
}

/** The rows, each with its `rowkind`, of one Debezium event, with or without its schema. */
export function debeziumRows(json: unknown, fields: readonly Field[]): Json[] {
  const isWrapped = isRecord(json) && 'payload' in json && !('op' in json);
  const event = isWrapped ? json.payload : json;
  // A tombstone follows each delete, for Kafka's own compaction.
  if (event === null) return [];
  const refusal = (reason: string) => new LochanError('bad_file_format', reason);
  if (!isRecord(event) || typeof event.op !== 'string') throw refusal('This is no Debezium event: it has no "op".');
  const schema = isWrapped ? (json.schema as Encoding | undefined) : undefined;
  const row = (side: 'before' | 'after', rowkind: string): Json => {
    const image = event[side];
    if (!isRecord(image)) throw refusal(`The event "${event.op}" has no "${side}" row.`);
    const encodings = schema?.fields?.find(({ field }) => field === side)?.fields;
    const values = Object.entries(image).map(([name, value]) => [
      name,
      decoded(
        value,
        findField(fields, name)?.type,
        encodings?.find(({ field }) => field === name),
      ),
    ]);
    return { ...Object.fromEntries(values), rowkind };
  };
  if (event.op === 'c' || event.op === 'r') return [row('after', '+I')];
  if (event.op === 'u') return [...(event.before ? [row('before', '-U')] : []), row('after', '+U')];
  if (event.op === 'd') return [row('before', '-D')];
  if (event.op === 'm') return [];
  throw new LochanError(
    'not_supported',
    `The Debezium operation "${event.op}" cannot be imported; only c, r, u and d can.`,
  );
}
