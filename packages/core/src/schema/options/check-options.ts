import { closestName } from '../../base/error/closest-name.js';
import { LochanError } from '../../base/error/lochan-error.js';
import { isKnownOption, KNOWN_KEYS } from './known-options.js';
import { FIELD_OPTIONS } from './merge-options.js';
import { type OptionMap, optionSpecOf, parseOption } from './table-options.js';
import { findUnsupportedOption } from './unsupported-options.js';
import { findWarnedOption } from './warned-options.js';

/** Paimon's formats and aggregates that Lochan lacks: their names are no typing mistake. */
const PAIMON_ONLY_VALUES =
  /\b(csv|json|text|row|lance|mosaic|vortex|rbm32|rbm64|hll_sketch|theta_sketch|merge_map_with_keytime|nested_partial_update)\b/i;

export function checkOptionValue(key: string, value: string): void {
  const spec = optionSpecOf(key);
  if (!spec) return;
  if (spec.type.parse(value) === undefined && /format|function/.test(key) && PAIMON_ONLY_VALUES.test(value)) {
    throw new LochanError(
      'not_supported',
      `Lochan does not support ${key} = ${value}. It must be ${spec.type.expected}.`,
    );
  }
  parseOption(key, spec, value);
}

function noticeFor(key: string, value: string): string | undefined {
  const unsupported = findUnsupportedOption(key, value);
  if (unsupported)
    return `${key} is kept for Flink and Spark; Lochan itself does not carry out ${unsupported.feature}.`;
  const warned = findWarnedOption(key, value);
  if (warned) return `${key} is kept for Flink and Spark; in Lochan, ${warned.consequence}.`;
  if (isKnownOption(key)) return undefined;
  const column = /^fields\..+\./s.exec(key)?.[0];
  const known = column ? Object.keys(FIELD_OPTIONS).map((name) => column + name) : KNOWN_KEYS;
  const meant = closestName(key, known);
  return meant && `The option "${key}" is not known and has no effect. Did you mean "${meant}"?`;
}

/** Refuses bad values, and gives notices about options that will not do what they seem to. Other keys are free. */
export function checkOptions(options: OptionMap): string[] {
  return Object.entries(options).flatMap(([key, value]) => {
    checkOptionValue(key, value);
    return noticeFor(key, value) ?? [];
  });
}
