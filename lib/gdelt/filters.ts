import { UsageError } from '../contracts/errors.ts';
import type { JobOptions } from '../contracts/job.ts';
import type { TextSlices } from '../contracts/table.ts';
import type { Country } from './countries.ts';
import { findCountry, spellingOf } from './find-country.ts';

const SEMICOLON = 0x3b;

/** The distinct values of a flag that takes a list. */
export function listOf(options: JobOptions, flag: string): string[] {
  const typed = options[flag];
  const values = [...new Set((typed ?? '').split(',').map((value) => value.trim()))].filter(Boolean);
  if (typed === undefined || values.length > 0) return values;
  throw new UsageError(`--${flag} is empty. Give it values with commas between them, or leave it out.`);
}

/** The countries of `--country`, in one fixed order. */
export function countriesOf(options: JobOptions): Country[] {
  const countries = [...new Set(listOf(options, 'country').map(findCountry))];
  return countries.sort((a, b) => (spellingOf(a) < spellingOf(b) ? -1 : 1));
}

/** `Recipe.settings` of flags that take lists, without those that were not given. */
export function settingsOf(lists: Record<string, readonly string[]>): JobOptions {
  return Object.fromEntries(
    Object.entries(lists).flatMap(([flag, list]) => (list.length ? [[flag, list.join()]] : [])),
  );
}

/** Words for a headline, so that a user sees which country a code was taken for. */
export function about(countries: readonly Country[], themes: readonly string[] = []): string {
  const parts = [themes, countries.map(({ name }) => name)].filter((names) => names.length > 0);
  return parts.length > 0 ? ` about ${parts.map((names) => names.join(' or ')).join(', and ')}` : '';
}

/** Tests whether a cell, or any item of it if it is a list, is one of `values`. */
export function anyOf(values: readonly string[]): (column: TextSlices, row: number) => boolean {
  const wanted = values.map((value) => Buffer.from(value));
  return ({ bytes, starts, ends }, row) => {
    const end = ends[row] as number;
    for (let start = starts[row] as number, at = start; start < end; start = ++at) {
      while (at < end && bytes[at] !== SEMICOLON) at++;
      for (const value of wanted) if (value.length === at - start && startsAt(value, bytes, start)) return true;
    }
    return false;
  };
}

function startsAt(value: Uint8Array, bytes: Uint8Array, start: number): boolean {
  for (let at = 0; at < value.length; at++) if (value[at] !== bytes[start + at]) return false;
  return true;
}
