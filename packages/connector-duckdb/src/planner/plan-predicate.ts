import { ALWAYS, type Comparison, type Field, isText, type Predicate } from '@lochan/core/internal';
import type { PlanExpression, PlanValue } from './plan-json.js';
import { boundOf, isLosslessCast } from './plan-literal.js';

/** What a column of an operator is: one of the table, a condition on them (the mark of an IN list), or unknown. */
export type PlanColumn = { readonly field: Field } | { readonly holds: Predicate } | undefined;

const COMPARISONS: Readonly<Record<string, readonly [Comparison, flipped: Comparison]>> = {
  COMPARE_EQUAL: ['=', '='],
  COMPARE_NOTEQUAL: ['<>', '<>'],
  COMPARE_LESSTHAN: ['<', '>'],
  COMPARE_LESSTHANOREQUALTO: ['<=', '>='],
  COMPARE_GREATERTHAN: ['>', '<'],
  COMPARE_GREATERTHANOREQUALTO: ['>=', '<='],
};

type Columns = readonly PlanColumn[];
type Operand = PlanExpression | undefined;

function fieldOf(expression: Operand, columns: Columns): Field | undefined {
  if (expression?.type === 'OPERATOR_CAST' && expression.return_type) {
    const field = fieldOf(expression.child, columns);
    return field && isLosslessCast(field.type, expression.return_type) ? field : undefined;
  }
  const column = expression?.type === 'BOUND_REF' ? columns[expression.index ?? 0] : undefined;
  return column && 'field' in column ? column.field : undefined;
}

const literalOf = (expression: Operand) => (expression?.type === 'VALUE_CONSTANT' ? expression.value : undefined);

function compare(subject: Operand, comparison: Comparison, other: Operand, columns: Columns): Predicate {
  const field = fieldOf(subject, columns);
  const literal = literalOf(other);
  const bound = field && literal && boundOf(field.type, comparison, literal);
  return field && bound ? { kind: 'compare', fieldId: field.id, ...bound } : ALWAYS;
}

/** The predicate for `subject IN (literals)`, or ALWAYS if it cannot be used for pruning. */
export function oneOf(subject: Operand, literals: readonly (PlanValue | undefined)[], columns: Columns): Predicate {
  const field = fieldOf(subject, columns);
  if (!field) return ALWAYS;
  const values = literals
    .filter((literal) => !literal?.is_null)
    .map((literal) => literal && boundOf(field.type, '=', literal)?.value);
  return values.every((value) => value !== undefined) ? { kind: 'in', fieldId: field.id, values } : ALWAYS;
}

/** The AND of the predicates. */
export function allOf(predicates: readonly Predicate[]): Predicate {
  const operands = predicates.filter((predicate) => predicate !== ALWAYS);
  return operands.length === 0 ? ALWAYS : { kind: 'and', operands };
}

/** The OR of the predicates. */
export function anyOf(operands: readonly Predicate[]): Predicate {
  return operands.includes(ALWAYS) ? ALWAYS : { kind: 'or', operands };
}

function prefixOf({ name, children = [] }: PlanExpression, columns: Columns): Predicate {
  const field = fieldOf(children[0], columns);
  const text = literalOf(children[1])?.value;
  if (!field || !isText(field.type) || typeof text !== 'string') return ALWAYS;
  if (name === 'prefix' || name === 'starts_with' || name === '^@')
    return { kind: 'starts-with', fieldId: field.id, prefix: text };
  const escapeCharacter = name === 'like_escape' ? literalOf(children[2])?.value : '\\';
  if ((name !== '~~' && name !== 'like_escape') || escapeCharacter !== '\\') return ALWAYS;
  return { kind: 'starts-with', fieldId: field.id, prefix: text.split(/[%_\\]/)[0] ?? '' };
}

/** A predicate that holds for every row for which the expression is true. */
export function predicateOf(expression: PlanExpression, columns: Columns): Predicate {
  const { type, left, right, children = [] } = expression;
  const comparison = COMPARISONS[type];
  if (comparison)
    return allOf([compare(left, comparison[0], right, columns), compare(right, comparison[1], left, columns)]);
  switch (type) {
    case 'CONJUNCTION_AND':
      return allOf(children.map((child) => predicateOf(child, columns)));
    case 'CONJUNCTION_OR':
      return anyOf(children.map((child) => predicateOf(child, columns)));
    case 'COMPARE_BETWEEN':
      return allOf([
        compare(expression.input, expression.lower_inclusive === false ? '>' : '>=', expression.lower, columns),
        compare(expression.input, expression.upper_inclusive === false ? '<' : '<=', expression.upper, columns),
      ]);
    case 'COMPARE_IN':
      return oneOf(children[0], children.slice(1).map(literalOf), columns);
    case 'OPERATOR_IS_NULL':
    case 'OPERATOR_IS_NOT_NULL': {
      const field = children[0]?.type === 'BOUND_REF' ? fieldOf(children[0], columns) : undefined;
      return field ? { kind: type === 'OPERATOR_IS_NULL' ? 'is-null' : 'is-not-null', fieldId: field.id } : ALWAYS;
    }
    case 'BOUND_FUNCTION':
      return prefixOf(expression, columns);
    case 'BOUND_REF': {
      const column = columns[expression.index ?? 0];
      if (!column) return ALWAYS;
      return 'holds' in column
        ? column.holds
        : { kind: 'compare', fieldId: column.field.id, comparison: '=', value: true };
    }
    default:
      return ALWAYS;
  }
}
