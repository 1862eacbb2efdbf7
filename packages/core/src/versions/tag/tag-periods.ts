import type { TableOptions } from '../../schema/options/table-options.js';
import { tagPeriodMillis } from '../../schema/retention-rules.js';

/** How automatic tags are named. A tag has the name of its period's start, a wall-clock time in milliseconds. */
export interface TagPeriods {
  readonly lengthMillis: number;
  nameOf(start: number): string;
  /** Undefined for a name that is not that of an automatic tag. */
  startOf(name: string): number | undefined;
}

/** Each # is a digit of the year, month, day, hour and minute, in that order. */
const LAYOUTS = {
  daily: { with_dashes: '####-##-##', without_dashes: '########', without_dashes_and_spaces: '########' },
  hourly: { with_dashes: '####-##-## ##', without_dashes: '######## ##', without_dashes_and_spaces: '##########' },
};

function layoutOf(options: TableOptions): string {
  if (options.get('tag.creation-period-duration') !== undefined) return '############';
  const period = options.get('tag.creation-period');
  return period === 'two-hours' ? LAYOUTS.hourly.with_dashes : LAYOUTS[period][options.get('tag.period-formatter')];
}

const digitsOf = (text: string) => text.replace(/\D/g, '');

/** The length of the automatic tags' period, and the conversions between a period's start and its tag's name. */
export function tagPeriodsOf(options: TableOptions): TagPeriods {
  const layout = layoutOf(options);
  const nameOf = (start: number) => {
    const digits = [...digitsOf(new Date(start).toISOString())];
    return layout.replace(/#/g, () => digits.shift() ?? '');
  };
  const startOf = (name: string) => {
    const digits = digitsOf(name).padEnd(12, '0');
    const start = Date.parse(digits.replace(/^(....)(..)(..)(..)(..).*/, '$1-$2-$3T$4:$5Z'));
    return Number.isNaN(start) || nameOf(start) !== name ? undefined : start;
  };
  return { lengthMillis: tagPeriodMillis(options), nameOf, startOf };
}
