import { LochanError } from '../base/error/lochan-error.js';
import { loadPackage } from '../base/load-package.js';
import type { FileFormat } from './file-format.js';

/** Gives a format other than Parquet, which the engine reads and writes by itself. */
export async function loadFileFormat(name: string): Promise<FileFormat> {
  if (name === 'avro') return (await import('./avro/avro-format.js')).avroFormat;
  if (name === 'orc') return (await loadPackage<{ orcFormat: FileFormat }>('format-orc', 'ORC files')).orcFormat;
  throw new LochanError(
    'not_supported',
    `The file format "${name}" is not supported. Lochan has parquet, orc and avro.`,
  );
}
