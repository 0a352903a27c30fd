import { withoutTokens } from '../contracts/secrets.ts';
import type { Cell } from '../contracts/table.ts';
import { dayText } from '../formats/text/day.ts';
import type { Frame } from './frame.ts';

const NOTE_LENGTH = 1000;
const CELL_LENGTH = 60;

/** The first rows, fit for `ReduceOutput.note` and a headline: dates are spelled out, and text is cut and has no tokens. */
export function firstRows(frame: Frame, most: number): Cell[][] {
  const rows: Cell[][] = [];
  while (rows.length < Math.min(frame.length, most) && JSON.stringify(rows).length < NOTE_LENGTH) {
    rows.push(
      frame.fields.map(({ name, type }) => {
        const cell = frame.cell(name, rows.length);
        // The round trip replaces half a surrogate pair, which stores refuse.
        if (typeof cell !== 'number') return cell && Buffer.from(withoutTokens(cell).slice(0, CELL_LENGTH)).toString();
        return type === 'date' ? dayText(cell) : type === 'timestamp' ? new Date(cell).toISOString() : cell;
      }),
    );
  }
  return rows;
}
