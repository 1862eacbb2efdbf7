import { quoteName } from '@lochan/engine-duckdb/internal';
import { parseTableName } from '@lochan/sql/internal';

/** SQL for a table's name as typed on a command line, where only a part with a dot in it needs quotes. */
export function tableReference(text: string): string {
  return parseTableName(text).parts.map(quoteName).join('.');
}
