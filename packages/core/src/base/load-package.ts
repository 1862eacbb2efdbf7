import { LochanError } from './error/lochan-error.js';

/** The packages that implement one contract each, and are loaded only when an option or a file needs them. */
export type OptionalPackage =
  'format-orc' | 'storage-s3' | 'storage-hdfs' | 'catalog-jdbc' | 'catalog-hive' | 'log-kafka' | 'sink-mysql';

/** Imports an optional package, or fails with how to install it. `need` names its use, as in "ORC files". */
export async function loadPackage<Exports>(name: OptionalPackage, need: string): Promise<Exports> {
  const specifier = `@lochan/${name}`;
  try {
    return await import(specifier);
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    if (code !== 'ERR_MODULE_NOT_FOUND' || !message.includes(`'${specifier}'`)) throw cause;
    throw new LochanError(
      'package_missing',
      `The package ${specifier} is needed for ${need}. Install it with: npm install ${specifier}`,
      { cause },
    );
  }
}
