import type { Headline, Json } from '../contracts/job.ts';
import type { ColumnType } from '../contracts/table.ts';
import type { Frame } from '../shapes/frame.ts';
import type { Rows } from '../shapes/rows.ts';
import type { FileKind } from './columns.ts';
import type { Columns, Field, Fields } from './fields.ts';
import type { GdeltRecipe } from './job.ts';
import { readColumns } from './read.ts';

const COLUMN_TYPES = {
  ...({ whole: 'int', real: 'double', day: 'date', dayOfTime: 'date', time: 'timestamp', list: 'list' } as const),
  ...({ text: 'text', numbered: 'text', language: 'text', title: 'text' } as const),
  ...({ eventCode: 'text', baseCode: 'text', rootCode: 'text' } as const),
} satisfies Record<Field['type'], ColumnType>;

type TypesOf<Read extends Fields> = { [Name in keyof Read]: (typeof COLUMN_TYPES)[Read[Name]['type']] };

/** The columns of a table that holds these fields under their names. */
export function columnsOf<Read extends Fields>(fields: Read): TypesOf<Read> {
  const types = Object.entries(fields).map(([name, { type }]) => [name, COLUMN_TYPES[type]]);
  return Object.fromEntries(types) as TypesOf<Read>;
}

/** The same fields, for which a file that lacks their columns gets nulls and a warning. */
export function optional<Read extends Fields>(fields: Read, except: readonly string[] = []): Read {
  const marked = Object.entries(fields).map(([name, field]) => [
    name,
    field.rejects || except.includes(name) ? field : { ...field, ifAbsent: 'warn' },
  ]);
  return Object.fromEntries(marked) as Read;
}

/** Tests the rows of a batch. */
export type Filter<Read extends Fields> = (columns: Columns<Read>) => (row: number) => boolean;

interface RowTable<Read extends Fields> {
  kind: FileKind;
  fields: Read;
  table: Rows<TypesOf<Read>>;
  /** A row is kept if it passes them all, and else skipped as `filtered`. */
  filters?: readonly Filter<Read>[];
  /** The headline's title. It shows, by day, the rows, the sums of `totals` and the mean tone. */
  title: string;
  totals?: readonly (keyof Read & string)[];
}

/** The recipe of a job that stores the cleaned rows of one kind of file as they are. */
export function storeRows<Read extends Fields>(job: RowTable<Read>): GdeltRecipe {
  const { kind, fields, filters = [], title, totals = [] } = job;
  const table = job.table as unknown as Rows;
  return {
    tables: [table.table],
    async map(input, output, settings) {
      const writer = table.writer(output);
      function take(columns: Columns<Fields>, count: number): void {
        const tests = filters.map((filter) => filter(columns as Columns<Read>));
        const kept = tests.length > 0 ? passing(tests, count) : undefined;
        writer.add(columns, kept);
        output.rows.kept += kept?.length ?? count;
        output.rows.skip('filtered', count - (kept?.length ?? count));
      }
      await readColumns(input, output, { [kind]: { fields, take } }, settings);
      writer.close();
    },
    reduce: (input, output) =>
      table.lend(input, output, (frame) => {
        if (frame.length === 0) return;
        frame.writeTo(output, table.table);
        const sums = totals.map((name) => sumOf(frame, name).sum);
        output.note({ day: input.partition.slice(0, 10), counts: [frame.length, ...sums], tone: sumOf(frame, 'tone') });
      }),
    headline: (facts) => headlineOf(facts, title, [table.table.name, ...totals]),
  };
}

function passing(tests: readonly ((row: number) => boolean)[], count: number): Uint32Array {
  const rows = new Uint32Array(count);
  let kept = 0;
  for (let row = 0; row < count; row++) if (tests.every((test) => test(row))) rows[kept++] = row;
  return rows.subarray(0, kept);
}

type Sum = { sum: number; count: number };
type Note = { day: string; counts: number[]; tone: Sum };

function sumOf(frame: Frame, name: string): Sum {
  const values = frame.column(name) as Float64Array;
  let [sum, count] = [0, 0];
  for (let row = 0; row < values.length; row++) {
    const value = values[row] as number;
    if (Number.isNaN(value)) continue;
    sum += value;
    count++;
  }
  return { sum, count };
}

const DAYS_SHOWN = 7;

function headlineOf(facts: readonly Json[], title: string, counted: readonly string[]): Headline | undefined {
  const notes = facts as readonly Note[];
  const days = [...new Set(notes.map(({ day }) => day))].slice(-DAYS_SHOWN);
  const rows = days.map((day) => {
    const own = notes.filter((note) => note.day === day);
    const total = (part: (note: Note) => number) => own.reduce((sum, note) => sum + part(note), 0);
    const toned = total(({ tone }) => tone.count);
    const tone = toned > 0 ? Math.round((100 * total(({ tone }) => tone.sum)) / toned) / 100 : null;
    return [day, ...counted.map((_, at) => total(({ counts }) => counts[at] ?? 0)), tone];
  });
  return rows.length > 0 ? { title, columns: ['day', ...counted, 'avg_tone'], rows } : undefined;
}
