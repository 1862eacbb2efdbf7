import { hasCode, required } from '../base/error/lochan-error.js';
import { type DataType, type Field, isFloating, isNumeric, isScalar, isText } from './types/data-type.js';
import { castText } from './types/java-text.js';
import { parseDatum } from './types/parse-datum.js';
import { holdsEveryValue } from './types/type-change.js';

function convert(text: string, from: DataType, to: DataType): string | undefined {
  if (!isScalar(to)) return undefined;
  if (isText(to)) return [...text].length <= to.length ? `'${text}'` : undefined;
  const fraction = /\.(\d*?)0*(?!\d)/.exec(text)?.[1] ?? '';
  if ('precision' in to && to.kind !== 'DECIMAL' && fraction.length > to.precision) return undefined;
  const converted = castText(
    required(parseDatum(isNumeric(from) ? text.replace(/\.0*$/, '') : text, to) ?? undefined),
    to,
  );
  if (isFloating(to) && !Object.is(Number(converted), Number(text))) return undefined;
  return isNumeric(to) || to.kind === 'BOOLEAN' ? converted : `'${converted}'`;
}

/** A field's stored default as a value of another type. Undefined if that type cannot hold it. */
export function retypeDefault({ type, defaultValue = 'NULL' }: Field, to: DataType): string | undefined {
  const staysAsItIs = holdsEveryValue(type, to) && (type.kind === to.kind || isNumeric(to));
  if (staysAsItIs || defaultValue.toUpperCase() === 'NULL') return defaultValue;
  try {
    return convert(/^'.*'$/s.test(defaultValue) ? defaultValue.slice(1, -1) : defaultValue, type, to);
  } catch (error) {
    if (hasCode(error, 'invalid_value')) return undefined;
    throw error;
  }
}
