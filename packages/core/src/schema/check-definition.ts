import { LochanError } from '../base/error/lochan-error.js';

/** Throws `invalid_definition` with the message unless the condition holds. */
export function checkDefinition(condition: boolean, message: string): void {
  if (!condition) throw new LochanError('invalid_definition', message);
}
