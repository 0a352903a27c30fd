import { KeyTable } from '../../shapes/key-table.ts';
import type { PackedRows } from '../../shapes/packed-rows.ts';

export const TIME = 0;
export const LAT = 1;
export const LON = 2;
export const CELL = 3;

/** Each phone's last position. The result is the same in whatever order positions come. */
export class LastPositions {
  readonly phones = new KeyTable(4);
  readonly cells = new KeyTable(0);

  /** Takes positions: each a phone and a cell, then the time, latitude and longitude. */
  add(rows: PackedRows): void {
    const { phones, cells } = this;
    phones.findEach(rows, 2, (row, phone) => {
      const time = rows.number(row * 3 + TIME);
      if (phones.get(phone, TIME) > time) return;
      const lat = rows.number(row * 3 + LAT);
      const lon = rows.number(row * 3 + LON);
      const cell = cells.findCell(rows, row * 2 + 1);
      if (phones.get(phone, TIME) === time && !this.#winsTie(phone, cell, lat, lon)) return;
      phones.set(phone, TIME, time);
      phones.set(phone, LAT, lat);
      phones.set(phone, LON, lon);
      phones.set(phone, CELL, cell);
    });
  }

  /** One block of such rows for each hash bucket of phones. */
  split(buckets: number): [number, Uint8Array][] {
    const { phones, cells } = this;
    return phones.split(buckets, (phone, to) => {
      to.copyCell(phones.rows, phone);
      to.copyCell(cells.rows, phones.get(phone, CELL));
      for (let field = TIME; field <= LON; field++) to.addNumber(phones.get(phone, field));
    });
  }

  #winsTie(phone: number, cell: number, lat: number, lon: number): boolean {
    const { phones, cells } = this;
    const cellOrder = Buffer.compare(cells.rows.bytesOf(cell), cells.rows.bytesOf(phones.get(phone, CELL)));
    return (cellOrder || lat - phones.get(phone, LAT) || lon - phones.get(phone, LON)) > 0;
  }
}
