export const DAY_MS = 86_400_000;

/** Days since 1970-01-01 of a `YYYY-MM-DD` day. */
export function dayNumber(day: string): number {
  return Date.parse(day) / DAY_MS;
}

/** The `YYYY-MM-DD` form of a day number. */
export function dayText(days: number): string {
  return new Date(days * DAY_MS).toISOString().slice(0, 10);
}

export function isDay(text: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text)) && dayText(dayNumber(text)) === text;
}

export function addDays(day: string, days: number): string {
  return dayText(dayNumber(day) + days);
}

/** Every day from `from` to `to`, both included. */
export function daysBetween(from: string, to: string): string[] {
  return Array.from({ length: Math.max(0, dayNumber(to) - dayNumber(from) + 1) }, (_, index) => addDays(from, index));
}

/** The first and last day of `2019-12-05`, `20191205`, `2019-12` or `2019`. */
export function spanOf(period: string): { first: string; last: string } | undefined {
  const text = period.trim().replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
  if (isDay(text)) return { first: text, last: text };
  if (/^\d{4}$/.test(text)) return { first: `${text}-01-01`, last: `${text}-12-31` };
  if (!isDay(`${text}-01`)) return undefined;
  const nextMonth = addDays(`${text}-01`, 31).slice(0, 7);
  return { first: `${text}-01`, last: addDays(`${nextMonth}-01`, -1) };
}
