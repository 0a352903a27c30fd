import { isDate } from './header.ts';
import type { Layout } from './layout.ts';

/** GDELT 2.0's event ids have nine or ten digits. */
export const USUAL_IDS = { least: 1e8, most: 1e10 - 1 };

const ARTICLE_ID = /\d{14}-T?\d+$/;

/**
 * The two rows in a line where a file without a last line break, or one that was cut, had another joined to it.
 * The second row's id is then stuck to the first's last cell. `nearId` is the id of an earlier row.
 */
export function splitJoined(cells: readonly string[], layout: Layout, nearId: number): string[][] | undefined {
  const { shape, places, widths } = layout;
  const [width = 0] = widths;
  const seam = cells.length - width;
  const inOrder = shape.columns.slice(0, 2).every((column, place) => places.get(column) === place);
  if (!inOrder || seam < 0 || seam >= width || !isDate(cells[seam + 1])) return undefined;
  const stuck = (cells[seam] as string).trim();
  const id = shape.kind === 'gkg' ? ARTICLE_ID.exec(stuck.slice(-32))?.[0] : eventIdEnding(stuck, nearId);
  if (!id || (seam === 0 && (id === stuck || !isOutsized(Number(stuck), nearId)))) return undefined;
  return [
    [...cells.slice(0, seam), stuck.slice(0, -id.length)],
    [id, ...cells.slice(seam + 1)],
  ];
}

/** Whether an id is too long to be one, among usual ones, and so may be the start of another with a whole one after. */
export function isOutsized(id: number, nearId: number): boolean {
  return id > USUAL_IDS.most && nearId >= USUAL_IDS.least && nearId <= USUAL_IDS.most;
}

/** Other digits may come before the id. It has as many as the ids around it, and is near them in value. */
function eventIdEnding(text: string, nearId: number): string | undefined {
  const id = text.slice(-String(nearId).length);
  return /^[1-9]\d*$/.test(id) && Math.abs(Number(id) / nearId - 1) < 0.5 ? id : undefined;
}
