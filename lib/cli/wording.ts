import { isAbsolute, relative } from 'node:path';

/** `29,317`. Not through `Intl`, which takes longer to load than a small run takes. */
export function count(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function plural(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
}

export function byteSize(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return power === 0 ? plural(bytes, 'byte') : `${(bytes / 1000 ** power).toFixed(1)} ${' kMGT'[power]}B`;
}

export function dollars(amount: number): string {
  return `$${amount.toFixed(amount < 0.1 ? 4 : 2)}`;
}

/** Relative to the working folder, if it lies within it. */
export function shortPath(path: string): string {
  const within = isAbsolute(path) ? relative(process.cwd(), path) : path;
  return within.startsWith('..') || within === '' ? path : within;
}

/** Makes users' text safe for a terminal, where a control character could move the cursor or forge a line. */
export function printable(text: string): string {
  return text.replaceAll('\t', ' ').replace(/\p{Cc}/gu, '\ufffd');
}
