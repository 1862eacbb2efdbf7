import { namesOption } from './options/option-spec.js';
import { fieldOptionOf, type OptionMap } from './options/table-options.js';

const COLUMN_LISTS = new Set([
  'bucket-key',
  'sequence.field',
  'rowkind.field',
  'partial-update.remove-record-on-sequence-group',
  'changelog-producer.row-deduplicate-ignore-fields',
  'clustering.columns',
  'record-level.time-field',
]);

function listsColumns(key: string): boolean {
  return (
    COLUMN_LISTS.has(key) || fieldOptionOf(key)?.name === 'sequence-group' || /^file-index\..*\.columns$/.test(key)
  );
}

/** Passes every column name that options hold, in their keys or their values, through `rename`. */
export function renameColumnsInOptions(options: OptionMap, rename: (name: string) => string): OptionMap {
  const renameAll = (names: string) => (namesOption.parse(names) ?? []).map(rename).join(',');
  return Object.fromEntries(
    Object.entries(options).map(([key, value]) => {
      const fieldOption = fieldOptionOf(key);
      const newKey = fieldOption ? `fields.${renameAll(fieldOption.columns)}.${fieldOption.name}` : key;
      return [newKey, listsColumns(key) ? renameAll(value) : value];
    }),
  );
}
