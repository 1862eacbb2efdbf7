import { WRITTEN_CHUNK_SIZE } from '../compression/chunks.js';
import { FOOTER, MAGIC, PAIR, POSTSCRIPT, SOFTWARE, STATISTICS, STRIPE } from '../layout/messages.js';
import { encodeMessage, encodePackedVarints } from '../layout/protobuf.js';
import { encodeTypes, type OrcType } from '../layout/type-tree.js';
import { LEGACY_ZONE_KEY } from '../time/timestamps.js';
import type { ColumnCounts } from './stripe-encoder.js';
import type { WriteSettings } from './write-settings.js';

const FORMAT_VERSION = [0, 12];
/** The least version that readers take to be free of the faults of early Hive writers. */
const WRITER_VERSION = 6;

/** Keeps track of the stripes that follow a file's magic, and gives the bytes that end the file. */
export class TailWriter {
  readonly #types: Uint8Array[];
  readonly #stripes: Uint8Array[] = [];
  #totals: readonly ColumnCounts[];
  #offset = MAGIC.length;

  constructor(
    root: OrcType,
    private readonly settings: WriteSettings,
  ) {
    this.#types = encodeTypes(root);
    this.#totals = this.#types.map(() => ({ values: 0, hasNull: false }));
  }

  addStripe(dataLength: number, footerLength: number, rowCount: number): void {
    this.#stripes.push(
      encodeMessage({
        [STRIPE.offset]: this.#offset,
        [STRIPE.indexLength]: 0,
        [STRIPE.dataLength]: dataLength,
        [STRIPE.footerLength]: footerLength,
        [STRIPE.rowCount]: rowCount,
      }),
    );
    this.#offset += dataLength + footerLength;
  }

  addCounts(counts: readonly ColumnCounts[]): void {
    this.#totals = this.#totals.map(({ values, hasNull }, column) => ({
      values: values + (counts[column]?.values ?? 0),
      hasNull: hasNull || Boolean(counts[column]?.hasNull),
    }));
  }

  finish(): Uint8Array {
    const { legacyZoneName } = this.settings;
    const footer = this.settings.compress(
      encodeMessage({
        [FOOTER.headerLength]: MAGIC.length,
        [FOOTER.contentLength]: this.#offset,
        [FOOTER.stripes]: this.#stripes,
        [FOOTER.types]: this.#types,
        [FOOTER.userMetadata]:
          legacyZoneName && encodeMessage({ [PAIR.name]: LEGACY_ZONE_KEY, [PAIR.value]: legacyZoneName }),
        [FOOTER.rowCount]: this.#totals[0]?.values,
        [FOOTER.statistics]: this.#totals.map(({ values, hasNull }) =>
          encodeMessage({ [STATISTICS.valueCount]: values, [STATISTICS.hasNull]: Number(hasNull) }),
        ),
        // Without a row index, readers skip nothing inside the file. Paimon prunes by the statistics in its manifests.
        [FOOTER.rowIndexStride]: 0,
        [FOOTER.calendar]: this.settings.calendar,
        [FOOTER.softwareVersion]: SOFTWARE,
      }),
    );
    const postscript = encodeMessage({
      [POSTSCRIPT.footerLength]: footer.length,
      [POSTSCRIPT.compression]: this.settings.codecNumber,
      [POSTSCRIPT.chunkSize]: WRITTEN_CHUNK_SIZE,
      [POSTSCRIPT.version]: encodePackedVarints(FORMAT_VERSION),
      [POSTSCRIPT.metadataLength]: 0,
      [POSTSCRIPT.writerVersion]: WRITER_VERSION,
      [POSTSCRIPT.magic]: MAGIC,
    });
    return Buffer.concat([footer, postscript, Uint8Array.of(postscript.length)]);
  }
}
