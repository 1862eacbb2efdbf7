import { LochanError } from '@lochan/core';
import { sql } from '@lochan/sql/internal';
import { type Command, plainCommand } from '../client/command.js';
import { substitute } from '../parameters/substitute.js';
import { withPostgresTokens } from '../syntax/postgres-tokens.js';
import { objectName, type ParseContext, sourceOf } from './sub-statement.js';

export function parsePrepare({ client, cursor, inner }: ParseContext): Command {
  if (cursor.at('TRANSACTION')) throw cursor.error('not_supported', 'Two-phase commit is not supported.');
  const name = objectName(cursor);
  const types = cursor.at('(') ? cursor.parenthesized(() => cursor.expression()) : [];
  cursor.expect('AS');
  const source = withPostgresTokens(sourceOf(cursor.script, cursor.fragment('a statement')));
  const command = inner(source, []);
  return plainCommand(() => {
    client.statements.add(name, { source, command, types });
    return 'PREPARE';
  });
}

export function parseExecute({ client, cursor, inner }: ParseContext): Command {
  const name = objectName(cursor);
  const values = cursor.at('(') ? cursor.parenthesized(() => cursor.expression()) : [];
  const { source, command, types } = client.statements.get(name);
  if (values.length !== Math.max(command.parameterCount, types?.length ?? 0)) {
    throw new LochanError('syntax_error', `wrong number of parameters for prepared statement "${name}"`);
  }
  if (!source) return command;
  const tokens = substitute(source.tokens, (index) => {
    const [value = [], type] = [values[index], types?.[index]];
    return type ? sql`CAST(${value} AS ${type})` : value.length > 1 ? sql`(${value})` : value;
  });
  return inner(sourceOf('', tokens, true));
}

export function parseDeallocate({ client, cursor }: ParseContext): Command {
  if (cursor.peek(1)) cursor.accept('PREPARE');
  const name = cursor.accept('ALL') ? undefined : objectName(cursor);
  return plainCommand(() => {
    if (name === undefined) client.statements.clear();
    else if (client.statements.get(name)) client.statements.remove(name);
    return name === undefined ? 'DEALLOCATE ALL' : 'DEALLOCATE';
  });
}
