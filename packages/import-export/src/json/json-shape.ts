import { type DataType, isScalar, multisetAsMap } from '@lochan/core/internal';
import { quoteName } from '@lochan/engine-duckdb/internal';
import { findRepeatedName, indexOfColumnName } from '../staging/column-names.js';
import type { Origin, Shape } from '../staging/staged-rows.js';

/** An object with more keys than this is a map: its keys are data. */
const MAX_STRUCT_MEMBERS = 200;
/** Deeper values are kept as JSON text. */
const MAX_DEPTH = 24;

const text = (origin: Origin): Shape => ({ kind: 'text', origin });
const TEXTS = { string: text('string'), number: text('number'), boolean: text('boolean') };
const [NO_VALUES_YET, MIXED, JSON_TEXT] = [text('null'), text('cell'), text('json')];

function mergeShapes(a: Shape, b: Shape): Shape {
  if (a === b || b === NO_VALUES_YET) return a;
  if (a === NO_VALUES_YET) return b;
  if (a.kind === 'list' && b.kind === 'list') return { kind: 'list', element: mergeShapes(a.element, b.element) };
  if (a.kind === 'object' && b.kind === 'object') {
    const members = new Map(a.members);
    for (const [key, shape] of b.members) members.set(key, mergeShapes(members.get(key) ?? NO_VALUES_YET, shape));
    return { kind: 'object', members };
  }
  return a.kind === 'text' && b.kind === 'text' && a !== JSON_TEXT && b !== JSON_TEXT ? MIXED : JSON_TEXT;
}

/** Widens the shapes of an object's members, in place, to hold one more object. */
export function observeMembers(members: Map<string, Shape>, value: object, depth = 0): void {
  for (const key in value) {
    const before = members.get(key);
    const after = observe(before ?? NO_VALUES_YET, (value as Record<string, unknown>)[key], depth + 1);
    if (after !== before) members.set(key, after);
  }
}

function observe(shape: Shape, value: unknown, depth: number): Shape {
  if (value === null) return shape;
  if (typeof value !== 'object') return mergeShapes(shape, TEXTS[typeof value as keyof typeof TEXTS]);
  if (depth > MAX_DEPTH) return JSON_TEXT;
  if (Array.isArray(value)) {
    if (shape !== NO_VALUES_YET && shape.kind !== 'list') return JSON_TEXT;
    let element = shape.kind === 'list' ? shape.element : NO_VALUES_YET;
    for (const item of value) element = observe(element, item, depth + 1);
    return shape.kind === 'list' && element === shape.element ? shape : { kind: 'list', element };
  }
  const object: Shape = shape === NO_VALUES_YET ? { kind: 'object', members: new Map() } : shape;
  if (object.kind !== 'object') return JSON_TEXT;
  observeMembers(object.members, value, depth);
  return object;
}

/** Adapts the structure found in JSON values to their column's type, if any. What cannot fit is read as JSON text. */
export function fitShape(shape: Shape, declared: DataType | undefined): Shape {
  const target = declared && multisetAsMap(declared);
  if (shape.kind === 'list' && (!target || target.kind === 'ARRAY')) {
    return { kind: 'list', element: fitShape(shape.element, target?.element) };
  }
  if (shape.kind !== 'object') return shape.kind === 'text' ? shape : JSON_TEXT;
  if (target && (isScalar(target) || target.kind === 'ARRAY')) return JSON_TEXT;
  const keys = [...shape.members.keys()];
  const cannotBeStruct = keys.length === 0 || keys.includes('') || findRepeatedName(keys) !== undefined;
  if (target?.kind === 'MAP' || (!target && (cannotBeStruct || keys.length > MAX_STRUCT_MEMBERS))) {
    return {
      kind: 'map',
      value: fitShape([...shape.members.values()].reduce(mergeShapes, NO_VALUES_YET), target?.value),
    };
  }
  if (cannotBeStruct) return JSON_TEXT;
  const fields = target?.kind === 'ROW' ? target.fields : [];
  const names = fields.map((field) => field.name);
  const members = [...shape.members].map(
    ([key, member]) => [key, fitShape(member, fields[indexOfColumnName(names, key)]?.type)] as const,
  );
  return { kind: 'object', members: new Map(members) };
}

/** The DuckDB type in which a shape is staged: the same nesting, with VARCHAR at its leaves. */
export function stagedType(shape: Shape): string {
  switch (shape.kind) {
    case 'list':
      return `${stagedType(shape.element)}[]`;
    case 'map':
      return `MAP(VARCHAR, ${stagedType(shape.value)})`;
    case 'object':
      return `STRUCT(${[...shape.members].map(([key, member]) => `${quoteName(key)} ${stagedType(member)}`).join(', ')})`;
    default:
      return 'VARCHAR';
  }
}
