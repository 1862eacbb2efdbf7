import { LochanError } from '../../base/error/lochan-error.js';
import type { OptionType } from './option-spec.js';
import type { OptionMap } from './table-options.js';

/** The value of a catalog option, or undefined if it is not set. */
export function readCatalogOption<T>(options: OptionMap, key: string, type: OptionType<T>): T | undefined {
  const text = options[key];
  const value = text === undefined ? undefined : type.parse(text);
  if (text === undefined || value !== undefined) return value;
  throw new LochanError('invalid_option', `The catalog option ${key} must be ${type.expected}, not "${text}".`);
}
