import { UsageError } from '../../contracts/errors.ts';
import type { TableSchema } from '../../contracts/table.ts';
import { columnKey } from '../../formats/csv/names.ts';
import type { Field } from '../../formats/records/format.ts';
import { nearest, oneOf } from '../../formats/text/suggest.ts';

/** The columns that a user's `--drop` names, in any spelling or by an alias of one of the job's fields. */
export class DroppedColumns {
  readonly #typed: readonly string[];
  readonly #fields: readonly Field[];

  constructor(list: string | undefined, fields: readonly Field[]) {
    this.#typed = (list ?? '').split(',').flatMap((name) => name.trim() || []);
    this.#fields = fields;
  }

  get isEmpty(): boolean {
    return this.#typed.length === 0;
  }

  /** An alias does not count if it is the name of one of the `others`, the columns beside this one. */
  has(column: string, others: readonly string[] = []): boolean {
    const aliases = this.#fields.find(({ name }) => name === column)?.aliases ?? [];
    const free = aliases.filter((alias) => !others.map(columnKey).includes(columnKey(alias)));
    return [column, ...free].some((name) => this.#typed.map(columnKey).includes(columnKey(name)));
  }

  /** A table without its dropped columns. */
  from({ name, columns }: TableSchema): TableSchema {
    const names = columns.map((column) => column.name);
    return { name, columns: columns.filter((column) => !this.has(column.name, names)) };
  }

  /** Refuses a name that neither the files nor the job's `own` tables have: a misspelt one would hide nothing. */
  check(columns: TableSchema['columns'], own: readonly string[]): void {
    const found = columns.map(({ name }) => name);
    const known = [...new Set([...found, ...own])];
    const keys = [...known, ...this.#fields.flatMap(({ aliases = [] }) => aliases), 'Unnamed: 0'].map(columnKey);
    const unknown = this.#typed.find((name) => !keys.includes(columnKey(name)));
    if (unknown === undefined) return;
    const meant = nearest(unknown, known, (name) => [name]).map(
      (name) => `--drop ${this.#typed.map((typed) => (typed === unknown ? name : typed))}`,
    );
    const advice = meant.length > 0 ? `Type ${oneOf(meant)}.` : `Choose among: ${found.join(', ')}.`;
    throw new UsageError(`--drop names "${unknown}", which no file has. ${advice}`);
  }
}
