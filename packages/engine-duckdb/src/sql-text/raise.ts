import type { ErrorCode } from '@lochan/core/internal';
import { quoteText } from './quote.js';

/** SQL that fails the query with this error when it is evaluated. */
export function raise(code: ErrorCode, message: string): string {
  return `error(${quoteText(`lochan:${code}: ${message}`)})`;
}
