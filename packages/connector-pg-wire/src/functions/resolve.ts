// Chooses among a function's overloads as Postgres does: most exact matches first, then the preferred types.
import { convert, settled, unify } from '../values/cast.js';
import { withoutModifiers } from '../values/compare.js';
import { arrayOf, commonType, isScalarName, promotionSteps, type SqlType, TYPES } from '../values/sql-type.js';
import type { Value } from '../values/value.js';
import type { Definitions, Implementation } from './definition.js';

export interface Overload {
  readonly name: string;
  readonly parameters: readonly string[];
  readonly required: number;
  readonly repeats: boolean;
  readonly result: string;
  readonly isSet: boolean;
  readonly implementation: Implementation;
}

/** Parses function definitions, keyed by signatures of the form `name(parameters) result`, into overloads. */
export function overloadsOf(definitions: Definitions): Overload[] {
  return Object.entries(definitions).flatMap(([signature, implementation]) => {
    const [, names = '', list = '', set, result = ''] = /^(.+?)\((.*)\) ?(setof ?)?(.*)$/.exec(signature) ?? [];
    const written = list === '' ? [] : list.split(', ');
    const parameters = written.map((parameter) => parameter.replace(/\?$|\.\.\.$/, ''));
    const required = written.filter((parameter, at) => parameter === parameters[at]).length;
    const shared: Omit<Overload, 'name'> = {
      parameters,
      required,
      repeats: list.endsWith('...'),
      result,
      isSet: set !== undefined,
      implementation,
    };
    return names.split(' ').map((name) => ({ name, ...shared }));
  });
}

const PREFERRED = new Set(['text', 'float8', 'timestamptz', 'bool']);
const NO_MATCH = Number.POSITIVE_INFINITY;

function namedType(name: string): SqlType | undefined {
  if (!name.endsWith('[]')) return isScalarName(name) ? TYPES[name] : undefined;
  const element = namedType(name.slice(0, -2));
  return element && arrayOf(element);
}

/** `beside` is the type of an operator's other operand, which a literal takes if it can. */
function costOf(type: SqlType, parameter: string, beside: string | undefined): number {
  if (type.name === 'untyped') return 0;
  // `tags || name` appends to the array, and does not join two texts.
  if (parameter === 'any' && type.element) return 6;
  if (parameter === 'any' || parameter === 'T') return type.name === 'unknown' ? 4 : 5;
  if (type.name === 'unknown') {
    if (parameter === 'array' || parameter === 'record') return NO_MATCH;
    return parameter === beside ? 0 : parameter === 'text' ? 1 : PREFERRED.has(parameter) ? 2 : 3;
  }
  if (parameter === 'array' || parameter === 'T[]') return type.element ? 0 : NO_MATCH;
  if (parameter.endsWith('[]'))
    return type.element ? costOf(type.element.element ?? type.element, parameter.slice(0, -2), undefined) : NO_MATCH;
  const steps = promotionSteps(type.name, parameter);
  return steps === undefined ? NO_MATCH : steps && (PREFERRED.has(parameter) ? 10 : 11 + steps / 10);
}

const parameterAt = ({ parameters }: Overload, at: number) => parameters[Math.min(at, parameters.length - 1)] ?? '';

/** The types that meet in `T`. */
function elementTypes(overload: Overload, operands: readonly Value[]): SqlType[] {
  return operands.flatMap(({ type }, at) => {
    const parameter = parameterAt(overload, at);
    return parameter === 'T' ? type : parameter === 'T[]' ? (type.element ?? type) : [];
  });
}

function match(
  overload: Overload,
  operands: readonly Value[],
  isOperator: boolean,
): { cost: number; chosen: string[] } {
  const { required, parameters, repeats } = overload;
  const chosen: string[] = [];
  if (operands.length < required || (operands.length > parameters.length && !repeats))
    return { cost: NO_MATCH, chosen };
  let cost = 0;
  for (const [at, { type }] of operands.entries()) {
    const choices = parameterAt(overload, at).split('|');
    const costs = choices.map((choice) => costOf(type, choice, isOperator ? operands[1 - at]?.type.name : undefined));
    cost += Math.min(...costs);
    chosen.push(choices[costs.indexOf(Math.min(...costs))] ?? '');
  }
  const shared = elementTypes(overload, operands);
  const isOpen = isOperator && shared.length > 0 && !operands.some(({ type }) => type.element);
  const disagree = !commonType(shared) && !shared.some(({ name }) => name === 'untyped');
  return { cost: isOpen || disagree ? NO_MATCH : cost, chosen };
}

function convertShared(
  overload: Overload,
  operands: readonly Value[],
): { element: SqlType; convertAt(at: number): Value } {
  const singles = operands.filter((_, at) => parameterAt(overload, at) === 'T');
  if (!overload.parameters.includes('T[]')) {
    const { values, type } = unify(singles);
    return { element: type, convertAt: (at) => values[singles.indexOf(operands[at] as Value)] as Value };
  }
  const element = commonType(elementTypes(overload, operands)) ?? TYPES.untyped;
  const convertAt = (at: number) => {
    const value = operands[at] as Value;
    const type = value.type.name === 'unknown' ? withoutModifiers(element) : element;
    return element.name === 'untyped'
      ? value
      : convert(value, parameterAt(overload, at) === 'T' ? type : arrayOf(type));
  };
  return { element, convertAt };
}

export interface Resolved {
  readonly overload: Overload;
  /** In the types of the parameters. */
  readonly operands: Value[];
  readonly result: SqlType;
  /** Whether another overload fits as well, which only an operand of no known type allows. */
  readonly isGuess: boolean;
}

/** Undefined if no overload takes these operands, so that Postgres would reject the call. */
export function resolve(
  overloads: readonly Overload[],
  given: readonly Value[],
  isOperator: boolean,
): Resolved | undefined {
  const fitting = overloads
    .map((overload) => ({ overload, ...match(overload, given, isOperator) }))
    .filter(({ cost }) => cost < NO_MATCH)
    .sort((a, b) => a.cost - b.cost);
  const [best] = fitting;
  if (!best) return undefined;
  const { overload, chosen } = best;
  const shared = chosen.some((name) => name.startsWith('T')) ? convertShared(overload, given) : undefined;
  const operands = given.map((value, at) => {
    const parameter = chosen[at] ?? '';
    if (shared && parameter.startsWith('T')) return shared.convertAt(at);
    const type = value.type.name === 'untyped' ? undefined : namedType(parameter);
    return type ? convert(value, type) : settled(value);
  });
  const element = shared?.element ?? TYPES.untyped;
  const special: Record<string, SqlType | undefined> = { $1: operands[0]?.type, T: element, 'T[]': arrayOf(element) };
  const result = special[overload.result] ?? namedType(overload.result) ?? TYPES.untyped;
  const isGuess = fitting.length > 1 && given.some(({ type }) => type.name === 'untyped');
  return { overload, operands, result: overload.isSet ? arrayOf(result) : result, isGuess };
}
