import { UsageError } from '../../contracts/errors.ts';
import type { TableSchema } from '../../contracts/table.ts';
import { columnKey } from '../../formats/csv/names.ts';
import { nearest, oneOf } from '../../formats/text/suggest.ts';
import { ADDED_COLUMNS, BY_DAY, GROUPED, USUAL_COLUMNS } from './tables.ts';

const OWN_NAMES = [USUAL_COLUMNS, ADDED_COLUMNS, GROUPED.columns, BY_DAY.columns].flat().map(({ name }) => name);

/** The columns that `--drop` names. */
export class Dropped {
  readonly typed: readonly string[];

  constructor(list = '') {
    this.typed = list.split(',').flatMap((name) => name.trim() || []);
  }

  /** Many exports say `phone_number` for `phone`. That name drops it too, unless it is one of the `others`. */
  has(column: string, others: readonly string[] = []): boolean {
    const isAlias = column === 'phone' && !others.some((name) => columnKey(name) === 'phonenumber');
    return this.typed.map(columnKey).some((key) => key === columnKey(column) || (isAlias && key === 'phonenumber'));
  }

  /** A table without its dropped columns. */
  from({ name, columns }: TableSchema): TableSchema {
    const names = columns.map((column) => column.name);
    return { name, columns: columns.filter((column) => !this.has(column.name, names)) };
  }

  /** A table of totals whose key is dropped is left out whole: its rows would mean nothing. */
  hasKeyOf({ columns: [key] }: TableSchema): boolean {
    return this.has(key?.name ?? '');
  }

  /** Refuses a name that is not among those `found`, since a misspelt one would publish what it was meant to hide. */
  check(found: readonly string[]): void {
    const known = [...new Set([...found, ...OWN_NAMES])];
    const keys = [...known, 'phone_number', 'Unnamed: 0'].map(columnKey);
    const unknown = this.typed.find((name) => !keys.includes(columnKey(name)));
    if (unknown === undefined) return;
    const meant = nearest(unknown, known, (name) => [name]).map(
      (name) => `--drop ${this.typed.map((typed) => (typed === unknown ? name : typed))}`,
    );
    const advice = meant.length > 0 ? `Type ${oneOf(meant)}.` : `Choose among: ${found.join(', ')}.`;
    throw new UsageError(`--drop names "${unknown}", which no file has. ${advice}`);
  }
}
