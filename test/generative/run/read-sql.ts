import { hasPlainText } from '../history/column-types.js';
import type { Read } from '../history/step.js';
import { modelName, nameOf, optionList } from '../history/table.js';
import type { RouteName } from './routes.js';

type Reader = RouteName | 'model';

/** What a read selects. A value that is not plain is compared as DuckDB's text, which the wire does not give. */
export function selectList({ columns, isSummary }: Read, reader: Reader): { sql: string; isPlain: boolean }[] {
  const values = columns.flatMap((column) => {
    const [name, isPlain] = [reader === 'model' ? modelName(column) : nameOf(column), hasPlainText(column.type)];
    const forms = isSummary ? [`min(${name})`, `max(${name})`] : [name];
    return forms.map((form) => ({ sql: isPlain ? form : `${form}::VARCHAR`, isPlain }));
  });
  return isSummary ? [{ sql: 'count(*)', isPlain: true }, ...values] : values;
}

export function readSql(read: Read, reader: Reader): string {
  const { where, first, override, tag } = read;
  const name = reader === 'model' ? modelName : nameOf;
  const list = selectList(read, reader).filter(({ isPlain }) => reader !== 'wire' || isPlain);
  const hint = override?.by === 'hint' ? ` /*+ OPTIONS(${optionList({ [override.key]: override.value })}) */` : '';
  const lake = `t${hint}${tag ? ` VERSION AS OF '${tag}'` : ''}`;
  const attach = `paimon_scan('default.t'${tag ? `, tag := '${tag}'` : ''})`;
  const from = { session: lake, wire: lake, attach, model: tag ?? 't' }[reader];
  // Postgres puts NULLs first in descending order.
  const descending = reader === 'wire' ? ' DESC NULLS LAST' : ' DESC';
  const order = first?.by.map((column) => `${name(column)}${first.isDescending ? descending : ''}`);
  return [
    `SELECT ${list.map(({ sql }) => sql).join(', ') || 'NULL'} FROM ${from}`,
    where ? ` WHERE ${where.sql(name)}` : '',
    first ? ` ORDER BY ${order?.join(', ')} LIMIT ${first.count}` : '',
  ].join('');
}
