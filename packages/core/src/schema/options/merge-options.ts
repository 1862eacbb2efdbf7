import {
  choiceOption,
  flagOption,
  integerOption,
  namesOption,
  option,
  optionWithoutDefault,
  statsModeOption,
  textOption,
} from './option-spec.js';

const immutable = true;

export const AGGREGATE_FUNCTIONS = [
  'sum',
  'product',
  'min',
  'max',
  'first_value',
  'last_value',
  'first_non_null_value',
  'first_not_null_value',
  'last_non_null_value',
  'listagg',
  'bool_and',
  'bool_or',
  'collect',
  'merge_map',
  'nested_update',
] as const;

const aggregateFunction = choiceOption(...AGGREGATE_FUNCTIONS);

export const MERGE_OPTIONS = {
  'merge-engine': option(
    choiceOption('deduplicate', 'first-row', 'partial-update', 'aggregation'),
    'deduplicate',
    'How the rows of one key become one.',
    { immutable },
  ),
  'sequence.field': optionWithoutDefault(
    namesOption,
    'Columns that order the rows of one key, ahead of their arrival.',
  ),
  'sequence.field.sort-order': option(
    choiceOption('ascending', 'descending'),
    'ascending',
    'Whether the greatest or the least sequence value counts as latest.',
  ),
  'rowkind.field': optionWithoutDefault(textOption, 'A text column that gives each row its kind: +I, -U, +U or -D.', {
    immutable,
  }),
  'ignore-delete': option(flagOption, 'false', 'Drops -U and -D rows as they are written.', {
    aliases: ['first-row.ignore-delete', 'deduplicate.ignore-delete', 'partial-update.ignore-delete'],
  }),
  'ignore-update-before': option(flagOption, 'false', 'Drops -U rows as they are written.'),
  'partial-update.remove-record-on-delete': option(flagOption, 'false', 'A -D row removes the whole row.', {
    immutable,
  }),
  'partial-update.remove-record-on-sequence-group': optionWithoutDefault(
    namesOption,
    'Sequence columns whose -D row removes the whole row.',
    { immutable },
  ),
  'aggregation.remove-record-on-delete': option(flagOption, 'false', 'A -D row removes the whole row.', { immutable }),
  'fields.default-aggregate-function': optionWithoutDefault(
    aggregateFunction,
    'The function of columns that name none.',
  ),
  'changelog-producer': option(
    choiceOption('none', 'input', 'lookup', 'full-compaction'),
    'none',
    'What writes the changelog that streams read.',
  ),
  'changelog-producer.row-deduplicate': option(flagOption, 'false', 'Leaves out updates that change nothing.'),
  'changelog-producer.row-deduplicate-ignore-fields': optionWithoutDefault(
    namesOption,
    'Columns whose change does not count.',
  ),
  'changelog-producer.ignore-update-before': option(
    flagOption,
    'false',
    'The lookup and full-compaction producers leave out -U rows.',
  ),
  'changelog-producer.ignore-delete': option(flagOption, 'false', 'They leave out -D rows.'),
  'force-lookup': option(flagOption, 'false', 'Merges each write with the stored rows at once.', { immutable }),
  'deletion-vectors.enabled': option(
    flagOption,
    'false',
    'Marks replaced rows in bitmaps, so that reads need no merge.',
    { immutable },
  ),
  'deletion-vectors.bitmap64': option(flagOption, 'false', 'Writes 64-bit bitmaps. Needs Paimon 1.2.'),
  'deletion-vectors.merge-on-read': option(flagOption, 'false', 'Also reads rows that are not yet compacted.'),
};

/** Each is spelled `fields.<column>.<name>`. */
export const FIELD_OPTIONS = {
  'aggregate-function': optionWithoutDefault(aggregateFunction, "How the column's values fold."),
  'ignore-retract': option(flagOption, 'false', 'Leaves the column as it is on -U and -D rows.'),
  distinct: option(flagOption, 'false', 'collect and listagg keep each value once.'),
  'list-agg-delimiter': option(textOption, ',', 'What listagg puts between values.'),
  'nested-key': optionWithoutDefault(namesOption, 'The members that identify an element for nested_update.'),
  'count-limit': optionWithoutDefault(integerOption(1), 'The most elements that nested_update keeps.'),
  'sequence-group': optionWithoutDefault(
    namesOption,
    'Columns that change only when this column, or these, do not go back.',
  ),
  'stats-mode': optionWithoutDefault(statsModeOption, 'metadata.stats-mode for this column.'),
};
