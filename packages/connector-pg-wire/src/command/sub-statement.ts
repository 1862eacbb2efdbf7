import { type Cursor, type Fragment, nameOf, render, type StatementSource } from '@lochan/sql/internal';
import type { Client } from '../client/client.js';
import type { Command } from '../client/command.js';

/** The input of the parser of COPY, DECLARE, PREPARE and the like. The cursor stands after the first keyword. */
export interface ParseContext {
  readonly client: Client;
  readonly cursor: Cursor;
  /** Parses a statement that stands inside this one. */
  inner(source: StatementSource, oids?: readonly number[]): Command;
}

/** Makes a statement of tokens. Unless `isGenerated`, they are a run of `script` and keep their positions in it. */
export function sourceOf(script: string, tokens: Fragment, isGenerated = false): StatementSource {
  const [first, last] = [tokens[0], tokens.at(-1)];
  if (!isGenerated && first && last)
    return { script, tokens, text: script.slice(first.offset, last.offset + last.text.length) };
  const text = render(tokens);
  return { script: text, text, tokens: tokens.map((token) => ({ ...token, offset: 0 })) };
}

/** Parses the name of a cursor or a prepared statement, and lower-cases it unless it is quoted. */
export function objectName(cursor: Cursor): string {
  const token = cursor.peek();
  const name = cursor.name();
  return token?.kind === 'word' ? nameOf(token).toLowerCase() : name;
}
