import { LochanError, type OptionMap } from '@lochan/core';
import { followInput } from '@lochan/import-export/internal';
import type { Command } from 'commander';
import { counted, escapeControlCharacters, printNotice, printStatus } from '../display/terminal.js';
import type { WarehouseFlags } from '../options/warehouse.js';
import { withSession } from './with-session.js';

export interface FollowFlags extends WarehouseFlags {
  readonly follow?: boolean;
  readonly debezium?: boolean;
  readonly commitUser?: string;
  readonly checkpointInterval?: number;
  readonly option?: OptionMap;
  readonly format?: string;
}

const FOLLOW_ONLY = ['debezium', 'commitUser', 'checkpointInterval'];
const FILES_ONLY =
  /^(overwrite|primaryKey|partitionBy|type|encoding|delimiter|quote|header|skipFooter|null|decimal|date|exact)/;

/** Refuses a flag for files if --follow is given, and a flag for streams if it is not. */
export function checkFollowFlags(command: Command, follows: boolean): void {
  const stray = command.options.find((option) => {
    const name = option.attributeName();
    return (
      command.getOptionValueSource(name) === 'cli' && (follows ? FILES_ONLY.test(name) : FOLLOW_ONLY.includes(name))
    );
  });
  if (stray)
    throw new LochanError('invalid_argument', `${stray.long} ${follows ? 'does not go with' : 'needs'} --follow.`);
}

/** Runs `import --follow`: commits JSON Lines or Debezium events from standard input as they come. */
export async function importStream(table: string, files: readonly string[], flags: FollowFlags): Promise<void> {
  if (files.some((file) => file !== '-') || !['jsonl', 'json', undefined].includes(flags.format))
    throw new LochanError('invalid_argument', '--follow reads JSON Lines from standard input. Pipe them in.');
  await withSession(flags, async (session, signal) => {
    const rowCount = await followInput(session, table, process.stdin, {
      format: flags.debezium ? 'debezium-json' : flags.format === 'jsonl' ? 'jsonl' : undefined,
      commitUser: flags.commitUser,
      checkpointMillis: flags.checkpointInterval ?? 1000,
      options: flags.option,
      signal,
      onNotice: printNotice,
    });
    printStatus(escapeControlCharacters(`Imported ${counted(rowCount, 'row')} into ${table}.`));
  });
}
