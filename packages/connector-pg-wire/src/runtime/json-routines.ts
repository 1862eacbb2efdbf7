import { jsonbText } from '@lochan/engine-duckdb/internal';
import { invalidArgument } from './errors.js';
import { type Json, jsonArray, jsonObject, readJson, readJsonb, sortKey, writeJsonb } from './json.js';
import { type Routines, textList } from './routine.js';

type Step = string | null;

const indexOf = (step: Step): number => (/^\s*[+-]?\d+$/.test(step ?? '') ? Number(step) : Number.NaN);
const memberOf = (json: Json, key: Step) =>
  json.type === 'object' ? json.members.findLast(([name]) => name === key)?.[1] : undefined;
const isScalar = ({ type }: Json) => type !== 'array' && type !== 'object';

function follow(json: Json, path: readonly Step[]): Json | undefined {
  let found: Json | undefined = json;
  for (const step of path) {
    if (found?.type === 'array') found = Number.isNaN(indexOf(step)) ? undefined : found.items.at(indexOf(step));
    else found = found && memberOf(found, step);
  }
  return found;
}

function itemsOf(json: Json, action: string): readonly Json[] {
  if (json.type === 'array') return json.items;
  throw invalidArgument(`cannot ${action} ${isScalar(json) ? 'a scalar' : 'an object'}`);
}

function membersOf(json: Json) {
  if (json.type === 'object') return json.members;
  throw invalidArgument(`cannot take the keys of ${isScalar(json) ? 'a scalar' : 'an array'}`);
}

/** The routines that json and jsonb share, under names that start with `prefix`. */
function accessors(prefix: string, read: (text: string) => Json, write: (json: Json) => string): Routines {
  const asJson = (json: Json | undefined) => (json ? write(json) : null);
  const asText = (json: Json | undefined) =>
    json?.type === 'string' ? json.value : json?.type === 'null' ? null : asJson(json);
  const element = (json: Json, index: string) => {
    // A jsonb scalar is stored as an array of one item, and answers as one.
    const items = json.type === 'array' ? json.items : prefix === 'jsonb' && isScalar(json) ? [json] : [];
    return items.at(Number(index));
  };
  const both = (suffix: string, show: typeof asJson): Routines => ({
    [`${prefix}_field${suffix}`]: (text, key) => show(memberOf(read(text), key)),
    [`${prefix}_element${suffix}`]: (text, index) => show(element(read(text), index)),
    [`${prefix}_path${suffix}`]: (text, path) => show(follow(read(text), textList(path))),
    [`${prefix}_elements${suffix}`]: (text) => itemsOf(read(text), 'extract elements from').map(show),
    [`${prefix}_each${suffix}`]: (text) => membersOf(read(text)).map(([key, value]) => ({ key, value: show(value) })),
  });
  return {
    ...both('', asJson),
    ...both('_text', asText),
    [`${prefix}_keys`]: (text) => membersOf(read(text)).map(([key]) => key),
  };
}

function contains(outer: Json, inner: Json): boolean {
  if (outer.type === 'array' && inner.type === 'array')
    return inner.items.every((wanted) => outer.items.some((item) => contains(item, wanted)));
  if (outer.type !== 'object' || inner.type !== 'object') return isScalar(inner) && sortKey(outer) === sortKey(inner);
  return inner.members.every(([key, wanted]) => {
    const value = memberOf(outer, key);
    return value !== undefined && contains(value, wanted);
  });
}

function hasKey(json: Json, key: Step): boolean {
  if (json.type === 'object') return memberOf(json, key) !== undefined;
  return (json.type === 'array' ? json.items : [json]).some((item) => item.type === 'string' && item.value === key);
}

function concatenate(left: Json, right: Json): Json {
  if (left.type === 'object' && right.type === 'object') return jsonObject([...left.members, ...right.members]);
  return jsonArray([left, right].flatMap((side) => (side.type === 'array' ? side.items : [side])));
}

function withoutKeys(json: Json, keys: readonly Step[]): Json {
  if (json.type === 'object') return jsonObject(json.members.filter(([key]) => !keys.includes(key)));
  return jsonArray(itemsOf(json, 'delete from').filter((item) => item.type !== 'string' || !keys.includes(item.value)));
}

type Edit =
  { readonly action: 'delete' } | { readonly action: 'replace' | 'set' | 'before' | 'after'; readonly value: Json };

function editItems(items: readonly Json[], index: number, edit: Edit): Json {
  const isThere = index >= 0 && index < items.length;
  if (edit.action === 'delete') return jsonArray(items.filter((_, at) => at !== index));
  if (!isThere && edit.action === 'replace') return jsonArray(items);
  const removed = Number(isThere && (edit.action === 'set' || edit.action === 'replace'));
  return jsonArray(
    items.toSpliced(Math.max(index + Number(isThere && edit.action === 'after'), 0), removed, edit.value),
  );
}

function edited(json: Json, [step, ...rest]: readonly Step[], edit: Edit): Json {
  if (step === undefined || isScalar(json)) return json;
  if (step === null) throw invalidArgument('an element of the path is null');
  if (json.type === 'array') {
    if (Number.isNaN(indexOf(step))) throw invalidArgument(`path element is not an integer: "${step}"`);
    const index = indexOf(step) < 0 ? json.items.length + indexOf(step) : indexOf(step);
    if (rest.length === 0) return editItems(json.items, index, edit);
    return jsonArray(json.items.map((item, at) => (at === index ? edited(item, rest, edit) : item)));
  }
  const old = memberOf(json, step);
  const withValue = (value: Json) => jsonObject([...membersOf(json), [step, value]]);
  if (rest.length > 0) return old ? withValue(edited(old, rest, edit)) : json;
  if (edit.action === 'delete') return withoutKeys(json, [step]);
  if (old && (edit.action === 'before' || edit.action === 'after'))
    throw invalidArgument('cannot replace existing key');
  return old || edit.action !== 'replace' ? withValue(edit.value) : json;
}

function editAt(text: string, path: string, edit: Edit): string {
  const json = readJsonb(text);
  if (isScalar(json)) throw invalidArgument('cannot change a path in a scalar');
  return writeJsonb(edited(json, textList(path), edit));
}

const set = (text: string, path: string, value: string, create = 'true') =>
  editAt(text, path, { action: create === 'true' ? 'set' : 'replace', value: readJsonb(value) });

function withoutNulls(json: Json): string {
  if (json.type === 'array') return `[${json.items.map(withoutNulls).join(',')}]`;
  if (json.type !== 'object') return json.type === 'string' ? JSON.stringify(json.value) : json.text;
  const members = json.members.filter(([, value]) => value.type !== 'null');
  return `{${members.map(([key, value]) => `${JSON.stringify(key)}:${withoutNulls(value)}`).join(',')}}`;
}

function objectOf(keys: readonly Step[], values: readonly Step[]): string {
  if (keys.length !== values.length) throw invalidArgument('each key must have one value');
  if (keys.includes(null)) throw invalidArgument('null value not allowed for object key');
  return `{${keys.map((key, at) => `${JSON.stringify(key)} : ${JSON.stringify(values[at])}`).join(', ')}}`;
}

export const JSON_ROUTINES: Routines = {
  ...accessors('json', readJson, ({ text }) => text),
  ...accessors('jsonb', readJsonb, (json) => writeJsonb(json)),
  jsonb: jsonbText,
  jsonb_pretty: (text) => writeJsonb(readJsonb(text), ''),
  jsonb_sort_key(text) {
    const json = readJsonb(text);
    // Postgres sorts an empty array before all else, but only at the top.
    return json.type === 'array' && json.items.length === 0 ? '' : sortKey(json);
  },
  jsonb_scalar(text, type) {
    const json = readJsonb(text);
    if (json.type !== type) throw invalidArgument(`cannot cast jsonb ${json.type} to a ${type}`);
    return writeJsonb(json);
  },
  jsonb_contains(left, right) {
    const [outer, inner] = [readJsonb(left), readJsonb(right)];
    return contains(outer, outer.type === 'array' && isScalar(inner) ? jsonArray([inner]) : inner);
  },
  jsonb_exists: (text, key) => hasKey(readJsonb(text), key),
  jsonb_exists_any: (text, keys) => textList(keys).some(hasKey.bind(undefined, readJsonb(text))),
  jsonb_exists_all: (text, keys) =>
    textList(keys)
      .filter((key) => key !== null)
      .every(hasKey.bind(undefined, readJsonb(text))),
  jsonb_concat: (left, right) => writeJsonb(concatenate(readJsonb(left), readJsonb(right))),
  jsonb_delete: (text, key) => writeJsonb(withoutKeys(readJsonb(text), [key])),
  jsonb_delete_keys: (text, keys) => writeJsonb(withoutKeys(readJsonb(text), textList(keys))),
  jsonb_delete_index: (text, index) =>
    writeJsonb(edited(jsonArray(itemsOf(readJsonb(text), 'delete by index from')), [index], { action: 'delete' })),
  jsonb_delete_path: (text, path) => editAt(text, path, { action: 'delete' }),
  jsonb_set: set,
  jsonb_set_lax: {
    withNulls(text, path, value, create = 'true', treatment = 'use_json_null') {
      if (text === null || path === null || create === null) return null;
      if (value !== null || treatment === 'use_json_null') return set(text, path, value ?? 'null', create);
      if (treatment === 'delete_key') return editAt(text, path, { action: 'delete' });
      if (treatment === 'return_target') return text;
      throw invalidArgument('JSON value must not be null');
    },
  },
  jsonb_insert: (text, path, value, after = 'false') =>
    editAt(text, path, { action: after === 'true' ? 'after' : 'before', value: readJsonb(value) }),
  json_strip_nulls: (text) => withoutNulls(readJson(text)),
  json_array_length: (text) => itemsOf(readJson(text), 'get the array length of').length,
  json_quote: (text) => JSON.stringify(text),
  json_object(first, second) {
    const flat = textList(first).flat();
    const everyOther = (start: number) => flat.filter((_, at) => at % 2 === start);
    return second === undefined ? objectOf(everyOther(0), everyOther(1)) : objectOf(flat, textList(second));
  },
};
