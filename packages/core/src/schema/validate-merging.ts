import { checkDefinition } from './check-definition.js';
import { type MergeRules, mergeRulesOf } from './merge-rules.js';
import { requireField } from './names.js';
import type { TableOptions } from './options/table-options.js';
import type { TableSchema } from './table-schema.js';
import type { TableShape } from './table-shape.js';
import { isScalar, isText } from './types/data-type.js';
import { typeText } from './types/type-text.js';

function checkSequenceGroups(schema: TableSchema, rules: MergeRules, options: TableOptions): void {
  const guarded = rules.groups.flatMap((group) => group.guarded);
  const ordering = rules.groups.flatMap((group) => group.sequence);
  checkDefinition(new Set(guarded).size === guarded.length, 'A column can be in only one sequence group.');
  for (const { name } of [...guarded, ...ordering]) {
    checkDefinition(!schema.primaryKeys.includes(name), `The key column "${name}" cannot be in a sequence group.`);
  }
  for (const field of schema.fields) {
    const name = rules.aggregates.get(field.id)?.name ?? 'last_non_null_value';
    checkDefinition(
      name === 'last_non_null_value' || guarded.includes(field),
      `To fold "${field.name}" by ${name} under partial-update, put it in a sequence group.`,
    );
  }
  const removing = options.get('partial-update.remove-record-on-sequence-group') ?? [];
  for (const name of removing) {
    checkDefinition(
      ordering.some((field) => field.name === name),
      `"${name}" must be the sequence column of a sequence group.`,
    );
  }
  checkDefinition(
    !rules.removeOnDelete || guarded.length === 0,
    'partial-update.remove-record-on-delete cannot go with sequence groups.',
  );
  checkDefinition(
    !rules.ignoreDelete || (!rules.removeOnDelete && removing.length === 0),
    'ignore-delete cannot go with an option that removes records on delete.',
  );
}

/** Refuses options of merging, changelogs and deletion vectors that do not fit the table or each other. */
export function validateMerging(schema: TableSchema, shape: TableShape, options: TableOptions): void {
  const rules = mergeRulesOf(schema, options);
  const producer = options.get('changelog-producer');
  const vectors = options.get('deletion-vectors.enabled');
  const kindColumn = options.get('rowkind.field');
  if (!shape.isKeyed) {
    const keyedOnly = {
      'merge-engine': rules.engine !== 'deduplicate',
      'changelog-producer': producer !== 'none',
      'sequence.field': rules.sequenceFields.length > 0,
      'rowkind.field': kindColumn !== undefined,
    };
    for (const [key, used] of Object.entries(keyedOnly)) checkDefinition(!used, `${key} needs a primary key.`);
    return;
  }
  if (kindColumn !== undefined) {
    checkDefinition(
      isText(requireField(schema.fields, kindColumn, 'rowkind.field').type),
      'rowkind.field must name a text column.',
    );
  }
  for (const { name, type } of rules.sequenceFields) {
    checkDefinition(isScalar(type), `The ${typeText(type)} column "${name}" cannot be a sequence.field.`);
    checkDefinition(
      !options.ofField(name, 'aggregate-function'),
      `The sequence.field "${name}" cannot have an aggregate function.`,
    );
    checkDefinition(
      shape.bucketMode !== 'cross-partition',
      'sequence.field needs a primary key that includes every partition column.',
    );
    checkDefinition(rules.engine !== 'first-row', 'sequence.field cannot go with the first-row merge engine.');
  }
  if (rules.engine === 'first-row') {
    checkDefinition(
      producer === 'none' || producer === 'lookup',
      'Under first-row, changelog-producer must be none or lookup.',
    );
    checkDefinition(!vectors, 'The first-row merge engine replaces no rows, so it cannot have deletion vectors.');
  }
  checkDefinition(
    !vectors || producer !== 'full-compaction',
    'With deletion vectors, changelog-producer must be none, input or lookup.',
  );
  if (rules.engine === 'partial-update') checkSequenceGroups(schema, rules, options);
}
