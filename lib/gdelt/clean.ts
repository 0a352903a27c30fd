import { FileError } from '../contracts/errors.ts';
import type { RowBatch } from './batch.ts';
import { checkColumns, valueCause, widthCause } from './causes.ts';
import { CONTENTS } from './columns.ts';
import type { Field } from './fields.ts';
import { fitRows, type Heading, headingByNames } from './header.ts';
import { isOutsized, splitJoined } from './joined-rows.ts';
import type { Layout } from './layout.ts';
import { SeenIds } from './seen-ids.ts';
import { type FileContext, type Row, ValueReader } from './values.ts';

/** One row as the plain code sees it. `text` is the row as the file has it. */
export interface RawRow {
  cells: readonly string[];
  line: number;
  text(): string;
  /** A repair that was needed to find its cells. */
  repair?: string;
}

/** Applies the row rules to one file, and adds the rows that are left to its batch, in order. */
export class RowCleaner {
  layout: Layout;
  /** A later header, until the first row under it shows where the cells are. */
  #heading: (Heading & { headerLine: number }) | undefined;
  readonly #fields: readonly Field[];
  readonly #batch: RowBatch;
  readonly #file: FileContext;
  #values: ValueReader;
  /** Every mention counts, and articles are known by more than an id, so only events have these. */
  readonly #seen: SeenIds | undefined;
  #lastId = 0;
  /** The line of the latest row, and whether it was rejected. */
  readonly #last = { line: 0, rejected: false };

  constructor(layout: Layout, fields: readonly Field[], batch: RowBatch, file: FileContext) {
    this.layout = layout;
    this.#fields = fields;
    this.#batch = batch;
    this.#file = file;
    this.#values = new ValueReader(file, layout.resaved);
    this.#seen = layout.shape.kind === 'export' ? new SeenIds() : undefined;
    if (layout.header) checkColumns(layout, fields, file.counter);
  }

  /** Whether the next row may be read by `layout` without a look at it. */
  get isSettled(): boolean {
    return this.#heading === undefined;
  }

  add(raw: RawRow): void {
    const { cells, line } = raw;
    if (cells.length > 0 && cells.every((cell) => cell.trim() === '' || cell === END_OF_FILE)) return;
    if (this.#heading) this.#settle(this.#heading, cells);
    const { places, widths, nullWords } = this.layout;
    const row: Row = (column) => {
      const written = cells[places.get(column) ?? -1]?.trim();
      return written && nullWords?.has(written) ? '' : written;
    };
    const { repairs } = this.#values;
    repairs.clear();
    const fits = widths.includes(cells.length);
    const values = fits ? this.#fields.map((field) => this.#values.read(field, row)) : [];
    const faulty = this.#fields.filter(({ rejects }, at) => rejects && Number.isNaN(values[at]));
    const isOdd = !fits || faulty.length > 0 || isOutsized(Number(values[0]), this.#lastId);
    if (isOdd && (this.#takeHeader(raw) || this.#takeJoined(raw))) return;

    const { counter } = this.#file;
    const fault = faulty.find(({ rejects }) => rejects === 'bad_number') ?? faulty[0];
    Object.assign(this.#last, { line: counter.lines, rejected: !fits || fault !== undefined });
    if (!fits) counter.reject('column_count', line, raw.text, () => widthCause(cells.length, this.layout));
    else if (fault?.rejects)
      counter.reject(fault.rejects, line, raw.text, () => valueCause(fault, row(fault.column) ?? ''));
    else if (this.#seen?.add(values[0] as number) === false) counter.skip('duplicate');
    else {
      for (const reason of raw.repair ? [raw.repair, ...repairs] : repairs) counter.repair(reason);
      this.#lastId = Number(values[0]);
      this.#batch.add(values);
    }
  }

  /** The batch's last `rows` are from the kernel, so only the rule on duplicates can apply to them. */
  addScanned(rows: number): void {
    const [batch, seen, { counter }] = [this.#batch, this.#seen, this.#file];
    const { ids, count } = batch;
    Object.assign(this.#last, { line: counter.lines, rejected: false });
    if (seen) {
      let kept = count - rows;
      for (let row = kept; row < count; row++) {
        if (!seen.add(ids[row] as number)) continue;
        if (kept < row) batch.moveRow(row, kept);
        kept++;
      }
      counter.skip('duplicate', count - kept);
      batch.count = kept;
    }
    if (batch.count > count - rows) this.#lastId = ids[batch.count - 1] as number;
  }

  /** The file has no line break at its end. GDELT's always have one, and so have those that programs write. */
  noteOpenEnd(): void {
    const { counter } = this.#file;
    const { places, widths } = this.layout;
    const last = this.#fields.find(({ column }) => places.get(column) === (widths[0] as number) - 1);
    if (this.#last.line !== counter.lines || !(last || this.#last.rejected)) return;
    const sign = this.#last.rejected
      ? `ends in the middle of line ${counter.lines}, so it was cut and rows may be missing`
      : `has no line break after line ${counter.lines}, so it may have been cut in that row's ${last?.column}`;
    counter.warn('cut_file', `${sign}. Download or copy it again.`);
  }

  /** Files that were joined together repeat their header, perhaps in another order or with another delimiter. */
  #takeHeader({ cells, line }: RawRow): boolean {
    const { header, shape } = this.layout;
    const names = cells.length === 1 ? (cells[0] as string).split(/[,;|\t]/) : cells;
    const heading = headingByNames(names, shape.edition);
    if (!heading)
      return header?.length === cells.length && header.every((name, at) => name.trim() === cells[at]?.trim());
    if (heading.shape !== shape) {
      const [first, then] = [shape, heading.shape].map(({ edition, kind }) => `${edition} ${CONTENTS[kind]}`);
      throw new FileError(`holds ${first}, and then ${then} from line ${line}. Split it there.`);
    }
    this.#heading = { ...heading, headerLine: line };
    return true;
  }

  #settle(heading: Heading & { headerLine: number }, cells: readonly string[]): void {
    this.layout = { ...this.layout, ...fitRows(heading, [cells]), headerLine: heading.headerLine, resaved: true };
    this.#heading = undefined;
    this.#values = new ValueReader(this.#file, true);
    checkColumns(this.layout, this.#fields, this.#file.counter);
  }

  #takeJoined(raw: RawRow): boolean {
    const [first, second] = splitJoined(raw.cells, this.layout, this.#lastId || Number(raw.cells[0])) ?? [];
    if (!first || !second) return false;
    this.#file.counter.warn(
      'joined_rows',
      `has two rows on line ${raw.line}, as if a file that was cut or had no last line break was joined to another. Rows may be missing there: give the files separately.`,
    );
    this.add({ ...raw, cells: first, repair: undefined });
    this.add({ ...raw, cells: second, repair: 'joined_rows' });
    return true;
  }
}

/** Ctrl-Z, which `copy` on Windows adds to the files that it joins. */
const END_OF_FILE = '\x1a';
