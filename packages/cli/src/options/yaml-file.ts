import { LochanError } from '@lochan/core';
import { parseDocument } from 'yaml';
import { readTextFile } from './parsers.js';

export const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Parses YAML with every scalar as text, so 0123 keeps its zero. Errors quote none of it, as it may hold secrets. */
export function readYamlFile(path: string): unknown {
  const text = readTextFile(path);
  const document = parseDocument(text, { schema: 'failsafe', prettyErrors: false });
  const refuse = (place: string, cause: string) =>
    new LochanError('invalid_option', `${place}: not valid YAML (${cause}).`);
  const [error] = document.errors;
  if (error) {
    const line = text.slice(0, error.pos[0]).split('\n').length;
    throw refuse(`${path}, line ${line}`, error.code.toLowerCase().replaceAll('_', ' '));
  }
  try {
    return document.toJS();
  } catch {
    throw refuse(path, 'put a value that starts with * in quotes');
  }
}
