import {
  choiceOption,
  integerOption,
  LochanError,
  type OptionMap,
  type OptionType,
  parseOption,
  TableOptions,
} from '@lochan/core/internal';

export interface Settings {
  readonly upserts: boolean;
  readonly updateColumns: readonly string[] | undefined;
  readonly checksKeys: boolean;
  readonly ignoresDeletes: boolean;
  readonly rowsPerStatement: number;
  readonly connections: number;
}

/** Reads and checks the sink's `tidb.*` and `sink.*` options. */
export function readSettings(given: OptionMap): Settings {
  const read = <T>(key: string, type: OptionType<T>, otherwise: string) =>
    parseOption(key, { type }, given[key] ?? otherwise);
  if (read('tidb.sink.impl', choiceOption('jdbc', 'tikv'), 'jdbc') === 'tikv') {
    throw new LochanError('not_supported', "Lochan cannot write to TiKV directly. Set tidb.sink.impl to 'JDBC'.");
  }
  const options = new TableOptions({}).with(given);
  const upserts = read('tidb.write_mode', choiceOption('append', 'upsert'), 'append') === 'upsert';
  const updateColumns = options.get('sink.update-columns');
  if (updateColumns && !upserts) {
    throw new LochanError('invalid_option', "tidb.sink.update-columns needs 'tidb.write_mode' = 'upsert'.");
  }
  return {
    upserts,
    updateColumns,
    checksKeys: !options.get('sink.skip-check-update-columns'),
    ignoresDeletes: options.get('ignore-delete'),
    rowsPerStatement: read('sink.buffer-flush.max-rows', integerOption(1), '1000'),
    connections: options.get('sink.parallelism') ?? 1,
  };
}
