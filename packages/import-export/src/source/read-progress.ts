import { checkCancelled, type Staging } from '../staging/staged-rows.js';
import type { SourceFile } from './source-files.js';

/** Gives a function to call with each count of bytes read. It reports progress, and throws once cancelled. */
export function trackReading(files: readonly SourceFile[], { options }: Staging): (bytes: number) => void {
  const total = files.reduce((sum, file) => sum + file.size, 0);
  let done = 0;
  return (bytes) => {
    checkCancelled(options.signal);
    done += bytes;
    options.onProgress?.({ phase: 'reading', fraction: done / total });
  };
}
