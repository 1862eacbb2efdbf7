import { closestName, type Field, LochanError, type OptionMap, Table, writeWarnings } from '@lochan/core/internal';
import type { ProcedureContext } from './context.js';
import type { ArgumentValue } from './parameter.js';
import { type NamedParameter, type Procedure, type ProcedureOutcome, signatureOf } from './procedure.js';

/** A positional argument has no name. */
export interface Argument {
  readonly name?: string;
  readonly value: ArgumentValue;
}

export interface ProcedureResult extends ProcedureOutcome {
  readonly fields: readonly Field[];
  /** The result in Flink's shape: a list if the procedure lists things, and otherwise the message. */
  readonly brief: string | string[];
}

function badCall(procedure: Procedure, fault: string): LochanError {
  return new LochanError('invalid_argument', `${fault} Usage: ${signatureOf(procedure)}.`);
}

/** `consumerId`, `consumer_id` and `CONSUMER-ID` are one name. */
const plain = (name: string) => name.toLowerCase().replace(/[_-]/g, '');

function parameterNamed(procedure: Procedure, name: string): NamedParameter {
  const { parameters } = procedure;
  const found = parameters.find((parameter) => [parameter.name, ...parameter.aliases].map(plain).includes(plain(name)));
  if (found) return found;
  const meant = closestName(
    name,
    parameters.map((parameter) => parameter.name),
  );
  throw badCall(procedure, `${procedure.name} has no parameter "${name}".${meant ? ` Did you mean ${meant}?` : ''}`);
}

/** The parameter that each argument is for. Positional arguments come first. */
export function matchArguments(procedure: Procedure, given: readonly Pick<Argument, 'name'>[]): NamedParameter[] {
  const matched = given.map(({ name }, position) => {
    if (name !== undefined) return parameterNamed(procedure, name);
    if (given[position - 1]?.name !== undefined)
      throw badCall(procedure, 'An argument without a name follows a named one.');
    const parameter = procedure.parameters[position];
    if (parameter) return parameter;
    throw badCall(procedure, `${procedure.name} was given ${given.length} arguments, which is too many.`);
  });
  const repeated = matched.find((parameter, i) => matched.indexOf(parameter) < i);
  if (repeated) throw badCall(procedure, `The argument ${repeated.name} is given twice.`);
  return matched;
}

/** Flink's callers pass an empty string for an argument that they skip. */
function isAbsent(parameter: NamedParameter, value: ArgumentValue): boolean {
  return value === null || value === undefined || (parameter.optional && value === '');
}

/** Checks and converts the arguments, and runs the procedure. */
export async function callProcedure(
  procedure: Procedure,
  given: readonly Argument[],
  context: ProcedureContext,
): Promise<ProcedureResult> {
  const matched = matchArguments(procedure, given);
  const argumentFor = (parameter: NamedParameter) => given[matched.indexOf(parameter)]?.value;
  const missing = procedure.parameters.find((one) => !one.optional && isAbsent(one, argumentFor(one)));
  if (missing) throw badCall(procedure, `${procedure.name} needs the argument ${missing.name}.`);
  const values: Record<string, unknown> = {};
  for (const parameter of procedure.parameters) {
    const argument = argumentFor(parameter);
    if (isAbsent(parameter, argument)) continue;
    values[parameter.name] = await parameter.read(argument ?? '', context);
    if (parameter.kind === 'map') context.checkOptions?.((values[parameter.name] ?? {}) as OptionMap);
    if (values[parameter.name] !== undefined) continue;
    const shown = typeof argument === 'object' ? JSON.stringify(argument) : `'${argument}'`;
    throw new LochanError(
      'invalid_argument',
      `The argument ${parameter.name} of ${procedure.name} cannot be ${shown}. It must be ${parameter.expected}.`,
    );
  }
  const { message, rows } = await procedure.run(values, context);
  const changed = procedure.readOnly ? [] : Object.values(values).filter((value) => value instanceof Table);
  for (const warning of changed.flatMap(writeWarnings)) context.notice(warning);
  return {
    fields: procedure.columns,
    rows,
    message,
    brief: procedure.lists ? rows.map(([name]) => String(name)) : message,
  };
}
