import { LochanError } from '@lochan/core';

const shown = (text: string) => (text.length > 100 ? `${text.slice(0, 100)}...` : text);

/** The error for text that is not valid input for the type, in Postgres's words. */
export const invalidInput = (type: string, text: string): LochanError =>
  new LochanError('invalid_value', `invalid input syntax for type ${type}: "${shown(text)}"`);

/** The error for a value that does not fit the type, in Postgres's words. */
export const outOfRange = (type: string, text: string): LochanError =>
  new LochanError('value_out_of_range', `value "${shown(text)}" is out of range for type ${type}`);

export const invalidArgument = (message: string): LochanError => new LochanError('invalid_value', message);

export const unsupported = (message: string): LochanError => new LochanError('not_supported', message);
