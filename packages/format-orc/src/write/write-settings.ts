import { containsType, type Field, type OptionMap, TableOptions } from '@lochan/core/internal';
import { compressStream } from '../compression/chunks.js';
import { compressorOf } from '../compression/codecs.js';
import { Calendar } from '../layout/messages.js';
import { processZoneName } from '../time/time-zone.js';
import { hasLegacyInstants } from '../time/timestamps.js';

export interface WriteSettings {
  readonly codecNumber: number;
  /** Gives a whole stream as it is stored. */
  compress(stream: Uint8Array): Uint8Array;
  /** Measured in memory, before encoding. */
  readonly stripeBytes: number;
  readonly dictionaryThreshold: number;
  readonly calendar: number;
  /** The zone by which instants are shifted, if there are any and the table wants that. */
  readonly legacyZoneName: string | undefined;
}

const MAX_STRIPE_BYTES = 512 << 20;

/** The size of a stripe's rows in memory. */
export function stripeBytesOf(options: OptionMap): number {
  const typed = new TableOptions(options);
  return Math.max(1, Math.min(typed.get('file.block-size') ?? typed.get('orc.stripe.size'), MAX_STRIPE_BYTES));
}

/** Resolves the ORC writer's settings from a table's options. */
export async function writeSettings(fields: readonly Field[], options: OptionMap): Promise<WriteSettings> {
  const typed = new TableOptions(options);
  const level = typed.get('orc.compression.zstd.level') ?? typed.get('file.compression.zstd-level');
  const codec = await compressorOf(options['orc.compress'] ?? options['file.compression'] ?? 'zstd', level);
  const hasInstants = fields.some((field) => containsType(field.type, (type) => type.kind === 'TIMESTAMP_LTZ'));
  return {
    codecNumber: codec.number,
    compress: (stream) => compressStream(stream, codec.compress),
    stripeBytes: stripeBytesOf(options),
    dictionaryThreshold: typed.get('orc.dictionary.key.threshold'),
    // Java moves dates before 1582 unless the file names the calendar that its reader is set to.
    calendar: typed.get('orc.proleptic.gregorian') ? Calendar.proleptic : Calendar.hybrid,
    legacyZoneName: hasInstants && hasLegacyInstants(options) ? processZoneName() : undefined,
  };
}
