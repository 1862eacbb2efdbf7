import { type DataType, isScalar, isText, LochanError, multisetAsMap, type RowType } from '@lochan/core/internal';
import { rebuildStruct, structMember, transformList, transformMap } from '../../sql-text/map-leaves.js';
import { exactType } from '../../sql-text/sql-type.js';
import { castScalar } from './cast-scalar.js';
import { castToText } from './cast-to-text.js';

function evolveRow(value: string, from: RowType, to: RowType, depth: number): string {
  let isSame = from.fields.length === to.fields.length;
  const members = to.fields.map((field, index): [string, string] => {
    const old = from.fields.find(({ id }) => id === field.id);
    const member = old && structMember(value, old.name);
    const evolved = member ? evolve(member, old.type, field.type, depth) : `CAST(NULL AS ${exactType(field.type)})`;
    isSame &&= evolved === member && old === from.fields[index] && old?.name === field.name;
    return [field.name, evolved];
  });
  return isSame ? value : rebuildStruct(value, members);
}

function evolve(value: string, declaredFrom: DataType, declaredTo: DataType, depth: number): string {
  const [from, to] = [multisetAsMap(declaredFrom), multisetAsMap(declaredTo)];
  const inner = (part: string, partFrom: DataType, partTo: DataType) => evolve(part, partFrom, partTo, depth + 1);
  if (from.kind === 'ROW' && to.kind === 'ROW') return evolveRow(value, from, to, depth);
  if (from.kind === 'ARRAY' && to.kind === 'ARRAY') {
    if (inner(value, from.element, to.element) === value) return value;
    return transformList(value, depth, (item) => inner(item, from.element, to.element));
  }
  if (from.kind === 'MAP' && to.kind === 'MAP') {
    if (inner(value, from.key, to.key) === value && inner(value, from.value, to.value) === value) return value;
    return transformMap(value, depth, (key, item) => [inner(key, from.key, to.key), inner(item, from.value, to.value)]);
  }
  if (!isScalar(from) && isText(to)) return castToText(value, from, depth);
  const cast = isScalar(from) && isScalar(to) ? castScalar(value, from, to) : undefined;
  if (cast !== undefined) return cast;
  const message = `A column was changed from ${from.kind} to ${to.kind}, for which Paimon has no cast. Change it back.`;
  throw new LochanError('not_supported', message);
}

/**
 * SQL that turns a value written under an older schema into its type today, both as exact types, with the results of
 * Java Paimon's casts. ROW members match by field id. Gives `value` itself if nothing changes. Where Java goes by the
 * JVM's time zone, this goes by the connection's.
 */
export function evolveColumn(value: string, from: DataType, to: DataType): string {
  return evolve(value, from, to, 0);
}
