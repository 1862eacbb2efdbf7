import { quoteName } from '@lochan/engine-duckdb/internal';
import { type NamedParameter, PROCEDURES, type Procedure } from '@lochan/procedures/internal';
import { is, splitAtCommas, tokenize } from '@lochan/sql/internal';
import { type Command, Option } from 'commander';
import { formatOption, type OutputFormat } from '../display/print-rows.js';
import { examples } from '../options/examples.js';
import { type WarehouseFlags, warehouseCommand } from '../options/warehouse.js';
import { runScript } from '../run/run-statement.js';
import { withSession } from '../run/with-session.js';

const shellWord = (text: string) => (/^[\w.,:=/-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`);

/** The procedure's example call, as flags. */
function exampleOf({ name, example, parameters }: Procedure): string {
  const flags = splitAtCommas(tokenize(example)).map((tokens, position) => {
    const isNamed = is(tokens[1], '=>');
    const value = tokens.slice(isNamed ? 2 : 0).map((token) => (token.kind === 'string' ? token.value : token.text));
    return `--${isNamed ? tokens[0]?.text : parameters[position]?.name} ${shellWord(value.join(''))}`;
  });
  return `lochan ${name} -w lake ${flags.join(' ')}`;
}

/** Adds a flag for each name of the parameter, with underscores and with dashes. Their values go into `given`. */
function addParameter(command: Command, parameter: NamedParameter, given: Map<string, string>): void {
  const { name, aliases, kind, optional } = parameter;
  const others = aliases.length > 0 ? ` Also ${aliases.map((alias) => `--${alias}`).join(', ')}.` : '';
  const description = `${optional ? '' : 'Required. '}${parameter.description}${others}`;
  for (const spelling of new Set([name, ...aliases].flatMap((word) => [word, word.replaceAll('_', '-')]))) {
    if (!command.options.some((option) => option.long === `--${spelling}`)) {
      const option = new Option(`--${spelling} ${kind === 'boolean' ? '[true|false]' : `<${kind}>`}`, description);
      command.addOption(option.hideHelp(spelling !== name));
    }
    command.on(`option:${spelling}`, (value: string | null) => {
      const earlier = given.get(name);
      // Flink's actions repeat --partition for each partition, and --table_conf for each option.
      const separator = kind === 'map' ? ',' : name.startsWith('partition') ? ';' : undefined;
      if (earlier !== undefined && !separator) command.error(`error: --${name} is given twice`);
      given.set(name, (earlier === undefined ? '' : earlier + separator) + (value ?? 'true'));
    });
  }
}

function procedureCommand(procedure: Procedure): Command {
  const given = new Map<string, string>();
  const command = warehouseCommand(procedure.name)
    .aliases([...procedure.aliases])
    .helpGroup('Procedures:')
    .summary(procedure.summary.replace(/^./, (first) => first.toLowerCase()).split(/\.(?: |$)/, 1)[0] ?? '')
    .description(procedure.summary)
    .addOption(formatOption())
    .addHelpText('after', examples(exampleOf(procedure)))
    .optionsGroup('Arguments:');
  for (const parameter of procedure.parameters) addParameter(command, parameter, given);
  return command.optionsGroup('Options:').action((flags: WarehouseFlags & { format: OutputFormat }) => {
    const table = given.get('table');
    const qualifies = flags.database !== undefined && table !== undefined && !/^[^$]*[./]/.test(table);
    if (qualifies) given.set('table', `${flags.database}.${table}`);
    const call = `CALL sys.${procedure.name}(${[...given.keys()].map((name) => `${quoteName(name)} => ?`).join(', ')})`;
    return withSession(qualifies ? { ...flags, database: undefined } : flags, (session, signal) =>
      runScript(session, call, { format: flags.format, parameters: [...given.values()], quiet: true, signal }),
    );
  });
}

export const commands: readonly Command[] = PROCEDURES.map(procedureCommand);
