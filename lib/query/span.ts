import { UsageError } from '../contracts/errors.ts';
import { spanOf } from '../formats/text/day.ts';

/** Days as `YYYY-MM-DD`, both included. */
export type Span = { from: string; to: string };

export type Grain = 'day' | 'month' | 'year';

export interface PeriodOptions {
  /** Default: `day`. */
  by?: Grain;
  /** The first and the last day. A month (`2019-12`) or a year stands for all of its days. */
  from?: string;
  to?: string;
}

export interface DayOptions extends Omit<PeriodOptions, 'by'> {
  /** One day, in place of `from` and `to`. */
  day?: string;
}

const PERIOD_FORMATS: Record<Grain, string> = { day: '%Y-%m-%d', month: '%Y-%m', year: '%Y' };

export function parseSpan(typed: DayOptions): Partial<Span> {
  if (typed.day !== undefined) return oneDay(typed.day, typed);
  const [from, to] = (['from', 'to'] as const).map((flag) => {
    const text = typed[flag];
    if (text === undefined) return undefined;
    const span = spanOf(text);
    if (span) return flag === 'from' ? span.first : span.last;
    throw new UsageError(
      `--${flag} cannot be ${JSON.stringify(text)}. Type a day, a month or a year: 2019-12-05, 2019-12 or 2019.`,
    );
  });
  if (from && to && from > to) throw new UsageError(`--from ${from} is after --to ${to}. Swap them.`);
  return { from, to };
}

function oneDay(text: string, { from, to }: DayOptions): Span {
  if (from !== undefined || to !== undefined) throw new UsageError('Give either --day, or --from and --to.');
  const span = spanOf(text);
  if (span && span.first === span.last) return { from: span.first, to: span.last };
  throw new UsageError(`--day cannot be ${JSON.stringify(text)}. Type one such as 2019-12-05, or use --from and --to.`);
}

/** For `strftime`. */
export function periodFormat(by: Grain = 'day'): string {
  if (Object.hasOwn(PERIOD_FORMATS, by)) return PERIOD_FORMATS[by];
  throw new UsageError(`--by cannot be ${JSON.stringify(by)}. Choose day, month or year.`);
}
