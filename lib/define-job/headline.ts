import type { Headline, Json } from '../contracts/job.ts';
import { withoutTokens } from '../contracts/secrets.ts';
import type { Cell, TableSchema } from '../contracts/table.ts';
import { dayText } from '../formats/text/day.ts';
import type { Frame } from '../shapes/frame.ts';
import type { Definition } from './definition.ts';

const ROWS_SHOWN = 8;
const NOTE_LENGTH = 1000;

type Facts = { rows: number; first: Cell[][] };

/** A partition's count and first rows, with dates and times spelled out and long text cut. */
export function factsOf(frame: Frame, { columns }: TableSchema): Facts {
  const first: Cell[][] = [];
  while (first.length < Math.min(frame.length, ROWS_SHOWN) && JSON.stringify(first).length < NOTE_LENGTH) {
    first.push(
      columns.map(({ name, type }) => {
        const cell = frame.cell(name, first.length);
        if (typeof cell !== 'number') return cell && Buffer.from(withoutTokens(cell).slice(0, 60)).toString();
        return type === 'date' ? dayText(cell) : type === 'timestamp' ? new Date(cell).toISOString() : cell;
      }),
    );
  }
  return { rows: frame.length, first };
}

/** A run that accumulates reduces only the days that it changes, and so knows only their rows. */
export function headlineOf(
  noted: readonly Json[],
  table: TableSchema,
  { accumulate, key }: Definition,
): Headline | undefined {
  const accumulates = accumulate !== undefined;
  const facts = noted as Facts[];
  if (accumulates && facts.length === 0) return undefined;
  const rows = facts.reduce((sum, fact) => sum + fact.rows, 0);
  const days = accumulates ? ` in the ${facts.length === 1 ? 'day' : `${facts.length} days`} written` : '';
  // Days are reduced apart, so none can know that another holds the same key.
  const scope =
    accumulates && key && !key.includes(accumulate) ? `, one for each ${[...key, accumulate].join(' and ')}` : '';
  return {
    title: `${table.name}: ${rows.toLocaleString('en-US')} ${rows === 1 ? 'row' : 'rows'}${days}${scope}`,
    columns: table.columns.map(({ name }) => name),
    rows: facts.flatMap(({ first }) => first).slice(0, ROWS_SHOWN),
  };
}
