import { type DataType, isInteger, multisetAsMap, required } from '@lochan/core/internal';
import { rebuildStruct, shownType, structMember, transformList, transformMap } from '@lochan/engine-duckdb/internal';
import { indexOfColumnName } from '../staging/column-names.js';
import {
  describeCell,
  fileError,
  findFirstCell,
  type Shape,
  type StagedRows,
  type Staging,
} from '../staging/staged-rows.js';
import { type Conversion, planConversions } from './leaf-conversion.js';
import type { Leaf } from './leaf-survey.js';

/** A staged column, by its position, and the type that it must get if that is settled. */
export interface WantedColumn {
  readonly position: number;
  readonly target: DataType | undefined;
}

type Place = Omit<Leaf, 'origin'>;
type Builder = (value: string, readings: ReadonlyMap<Leaf, Conversion>, depth: number) => string;

function inside(place: Place, step: string, value: string, target: DataType | undefined): Place {
  return { label: place.label + step, rows: `SELECT file, line, ${value} AS v FROM (${place.rows})`, target };
}

/** Adds the leaves under a place to `leaves`, and returns a builder of the SQL that nests their values again. */
function planShape(shape: Shape, place: Place, leaves: Leaf[], staging: Staging): Builder {
  const target = place.target && multisetAsMap(place.target);
  switch (shape.kind) {
    case 'typed':
      return (value) => value;
    case 'text': {
      const leaf = { ...place, origin: shape.origin };
      leaves.push(leaf);
      return (value, readings) => required(readings.get(leaf))(value);
    }
    case 'list': {
      const elements = inside(place, '[]', 'unnest(v)', target?.kind === 'ARRAY' ? target.element : undefined);
      const element = planShape(shape.element, elements, leaves, staging);
      return (value, readings, depth) => transformList(value, depth, (item) => element(item, readings, depth + 1));
    }
    case 'map': {
      const map = target?.kind === 'MAP' ? target : undefined;
      const keys = inside(place, ' (a key)', 'unnest(map_keys(v))', map?.key);
      const key: Builder = map ? planShape({ kind: 'text', origin: 'string' }, keys, leaves, staging) : (text) => text;
      const item = planShape(shape.value, inside(place, '[]', 'unnest(map_values(v))', map?.value), leaves, staging);
      return (value, readings, depth) =>
        transformMap(value, depth, (k, v) => [key(k, readings, depth + 1), item(v, readings, depth + 1)]);
    }
    case 'object':
      return planObject(shape.members, place, leaves, staging);
  }
}

function planObject(members: ReadonlyMap<string, Shape>, place: Place, leaves: Leaf[], staging: Staging): Builder {
  const fields = place.target?.kind === 'ROW' ? place.target.fields : undefined;
  const names = fields?.map((field) => field.name) ?? [...members.keys()];
  const planned = new Map<string, Builder>();
  for (const [key, shape] of members) {
    const position = indexOfColumnName(names, key);
    const name = names[position];
    if (name === undefined || planned.has(name)) {
      staging.notice(`Left out ${place.label}.${key}: the table has no such field.`);
      continue;
    }
    const member = inside(place, `.${key}`, structMember('v', key), fields?.[position]?.type);
    const build = planShape(shape, member, leaves, staging);
    planned.set(name, (value, readings, depth) => build(structMember(value, key), readings, depth));
  }
  return (value, readings, depth) =>
    rebuildStruct(
      value,
      names.map((name) => [name, planned.get(name)?.(value, readings, depth) ?? 'NULL']),
    );
}

async function checkTyped(type: string, { label, rows, target }: Place, staging: Staging): Promise<void> {
  if (!target || shownType(target) === type) return;
  const cast = `TRY_CAST(v AS ${shownType(target)})`;
  const mayRound = (isInteger(target) || target.kind === 'DECIMAL') && /^(DOUBLE|FLOAT|DECIMAL\([\d,]+\))$/.test(type);
  const bad = await findFirstCell(
    staging,
    rows,
    `v IS NOT NULL AND (${cast} IS NULL${mayRound ? ` OR ${cast} <> v` : ''})`,
  );
  if (!bad) return;
  throw fileError(
    `${describeCell(staging, bad, label)} does not fit the column's type, ${shownType(target)}.`,
    'invalid_value',
  );
}

/** The SQL for each wanted column's values over the staged rows. Every value has been checked, so it cannot fail. */
export async function columnValues(
  wanted: readonly WantedColumn[],
  staged: StagedRows,
  staging: Staging,
): Promise<string[]> {
  const leaves: Leaf[] = [];
  const builders: Builder[] = [];
  for (const { position, target } of wanted) {
    const { name, shape } = required(staged.columns[position]);
    const place = { label: name, rows: `SELECT file, line, c${position} AS v FROM ${staging.relation}`, target };
    if (shape.kind === 'typed') await checkTyped(shape.type, place, staging);
    builders.push(planShape(shape, place, leaves, staging));
  }
  const readings = await planConversions(leaves, staged, staging);
  return wanted.map(({ position, target }, at) => {
    const value = required(builders[at])(`c${position}`, readings, 0);
    return target ? `CAST(${value} AS ${shownType(target)})` : value;
  });
}
