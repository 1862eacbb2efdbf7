import { LochanError } from '@lochan/core';

const shown = (text: string) => (text.length > 100 ? `${text.slice(0, 100)}...` : text);

export const invalidInput = (type: string, text: string): LochanError =>
  new LochanError('invalid_value', `invalid input syntax for type ${type}: "${shown(text)}"`);

export const outOfRange = (type: string, text: string): LochanError =>
  new LochanError('value_out_of_range', `value "${shown(text)}" is out of range for type ${type}`);

export const invalidArgument = (message: string): LochanError => new LochanError('invalid_value', message);

export const unsupported = (message: string): LochanError => new LochanError('not_supported', message);
