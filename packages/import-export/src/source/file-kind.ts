import { extname } from 'node:path';
import type { TransferFormat } from '../staging/import-options.js';

const FORMATS: Readonly<Record<string, TransferFormat>> = {
  '.csv': 'csv',
  '.tsv': 'tsv',
  '.tab': 'tsv',
  '.json': 'json',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
  '.parquet': 'parquet',
  '.pq': 'parquet',
};

const COMPRESSIONS: Readonly<Record<string, 'gzip' | 'zstd'>> = { '.gz': 'gzip', '.zst': 'zstd', '.zstd': 'zstd' };

export interface FileKind {
  readonly format: TransferFormat | undefined;
  readonly compression: 'gzip' | 'zstd' | undefined;
}

/** The format and compression that a file name such as `orders.CSV.gz` implies. */
export function fileKindFromName(name: string): FileKind {
  const last = extname(name);
  const compression = COMPRESSIONS[last.toLowerCase()];
  const extension = compression ? extname(name.slice(0, -last.length)) : last;
  return { format: FORMATS[extension.toLowerCase()], compression };
}
