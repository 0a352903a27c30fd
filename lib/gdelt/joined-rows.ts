import { isDate } from './header.ts';
import type { Layout } from './layout.ts';

/**
 * The two rows in a line where a file without a last line break, or one that was cut, had another joined to it.
 * The second row's id is stuck to the first's last cell. An event's id is told from digits before it by `nearId`, the
 * id of another row: it has as many digits, and is near in value.
 */
export function splitJoined(cells: readonly string[], layout: Layout, nearId: string): string[][] | undefined {
  const { shape, places, widths } = layout;
  const seam = cells.length - (widths[0] as number);
  const inOrder = places.get(shape.columns[0] as string) === 0 && places.get(shape.columns[1] as string) === 1;
  if (!inOrder || seam < 1 || seam >= (widths[0] as number) || !isDate(cells[seam + 1])) return undefined;
  const stuck = (cells[seam] as string).slice(-32);
  const id = (shape.kind === 'gkg' ? /\d{14}-T?\d+$/ : new RegExp(`[1-9]\\d{${Math.max(0, nearId.length - 1)}}$`)).exec(
    stuck,
  )?.[0];
  if (!id || (shape.kind !== 'gkg' && !(Math.abs(Number(id) / Number(nearId) - 1) < 0.5))) return undefined;
  return [
    [...cells.slice(0, seam), (cells[seam] as string).slice(0, -id.length)],
    [id, ...cells.slice(seam + 1)],
  ];
}
