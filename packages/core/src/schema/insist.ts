import { LochanError } from '../base/error/lochan-error.js';

/** Refuses a table's definition unless the condition holds. */
export function insist(condition: boolean, message: string): void {
  if (!condition) throw new LochanError('invalid_definition', message);
}
