const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');
const WHOLE = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact' });

/** A value that is not there reads as a dash, never as a zero. */
const orDash = (spell: (value: number) => string) => (value: number | null | undefined) =>
  typeof value === 'number' && Number.isFinite(value) ? spell(value) : '–';

export const count = orDash(WHOLE.format);
export const compact = orDash(COMPACT.format);
export const oneDecimal = orDash((value) => value.toFixed(1));
export const percent = orDash((share) => `${(100 * share).toFixed(1)}%`);
export const smallPercent = orDash((share) => `${(100 * share).toFixed(share < 0.001 ? 3 : 2)}%`);
export const signed = orDash((value) => {
  const digits = Math.abs(value).toFixed(2);
  return Number(digits) === 0 ? digits : (value < 0 ? '−' : '+') + digits;
});

export function plural(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
}

/** `5 Dec 2019`, `Dec 2019` or `2019`, from a day, month or year as the queries spell it. */
export function periodText(period: string): string {
  const [year, month, day] = period.split('-');
  return [day && Number(day), MONTHS[Number(month) - 1], year].filter(Boolean).join(' ');
}

export function spanText(from: string, to: string): string {
  if (from === to) return periodText(from);
  const first = from.slice(0, 4) === to.slice(0, 4) ? periodText(from).slice(0, -5) : periodText(from);
  return `${first} to ${periodText(to)}`;
}

export function timeText(time: string): string {
  return `${periodText(time.slice(0, 10))}, ${time.slice(11, 16)} UTC`;
}

/** A name from the data, as one word of a command that the reader may paste into a shell. */
export function shellWord(text: string): string {
  const plain = text.replace(/[^\p{L}\p{N}_,.'() -]/gu, '?');
  return /^[\w,.-]+$/.test(plain) ? plain : `"${plain}"`;
}
