import { closingBracket, type Fragment, is, sql } from '@lochan/sql/internal';
import { type Command, completed, plainCommand } from '../client/command.js';
import { readCopyOptions } from '../copy/copy-options.js';
import { sendCopy } from '../copy/copy-output.js';
import { copyIn } from './copy-in.js';
import { type ParseContext, sourceOf } from './sub-statement.js';

export function parseCopy({ client, cursor, inner }: ParseContext): Command {
  const take = (end: number): Fragment => {
    const tokens = cursor.tokens.slice(cursor.index, end);
    cursor.index = end;
    return tokens;
  };
  const inParentheses = () =>
    cursor.at('(') ? take(closingBracket(cursor.tokens, cursor.index) + 1).slice(1, -1) : [];
  const query = inParentheses();
  const table = query.length > 0 ? [] : cursor.fragment('a table', () => is(cursor.peek(), '(', 'FROM', 'TO'));
  const columns = inParentheses();
  const direction = cursor.acceptAny('FROM', 'TO');
  if (!direction || (direction === 'FROM' && query.length > 0)) throw cursor.expected('TO');
  if (!cursor.acceptAny('STDIN', 'STDOUT')) {
    throw cursor.error(
      'permission_denied',
      "COPY cannot use the server's files or programs. Use STDIN or STDOUT, as psql's \\copy does.",
    );
  }
  const options = readCopyOptions(cursor);
  if (direction === 'FROM') {
    const where = cursor.accept('WHERE') ? cursor.fragment('a condition') : [];
    const target = { table, columns, where, options };
    return plainCommand(async (signal) => `COPY ${await copyIn(client, target, signal)}`, 'writes');
  }
  const wholeTable = sql`SELECT ${columns.length > 0 ? columns : sql`*`} FROM ${table}`;
  const command = inner(query.length > 0 ? sourceOf(cursor.script, query) : sourceOf('', wholeTable, true));
  return {
    parameterCount: command.parameterCount,
    effect: command.effect,
    describe: async (signal) => ({ ...(await command.describe(signal)), columns: undefined }),
    async run({ values }, signal) {
      const { rows } = await command.run({ values, formats: options.format === 'binary' ? ['binary'] : [] }, signal);
      if (!rows) throw cursor.error('not_supported', 'The statement inside COPY must return rows.', query[0]?.offset);
      try {
        return completed(`COPY ${await sendCopy(client.channel, rows, options, signal)}`);
      } finally {
        rows.close();
      }
    },
  };
}
