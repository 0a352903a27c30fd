/**
 * What format 1 stored for `events`: the rows of one day, little-endian. Four bytes hold their number, and each is
 *
 *   two bytes with a bit, lowest first, for each of NUMBERS and TEXTS that is stored; the rest repeat the row above
 *   each stored number as a double, with NaN for null
 *   each stored text as its length and its UTF-8; a length is one byte, or 255 and four more
 */
import { defineTable, type TextSlices } from '../../contracts/table.ts';
import { dayNumber } from '../../formats/text/day.ts';
import { Frame } from '../../shapes/frame.ts';

const NUMBERS = defineTable('numbers', {
  event_id: 'int',
  articles: 'int',
  tone: 'double',
  added_at: 'timestamp',
  quad_class: 'int',
  goldstein: 'double',
  action_lat: 'double',
  action_lon: 'double',
}).columns;

const TEXTS = defineTable('texts', {
  actor1_country: 'text',
  actor2_country: 'text',
  actor1_type: 'text',
  actor2_type: 'text',
  event_code: 'text',
  action_country: 'text',
  action_adm1: 'text',
  source_url: 'text',
}).columns;

const LONG_TEXT = 255;

export function decodeEvents(bytes: Uint8Array, day: string): Frame {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const length = view.getUint32(0, true);
  const numbers = NUMBERS.map(() => new Float64Array(length));
  const texts = TEXTS.map(() => ({ bytes, starts: new Uint32Array(length), ends: new Uint32Array(length) }));
  for (let row = 0, at = 4; row < length; row++) at = decodeRow(view, at, row, numbers, texts);
  const days = new Float64Array(length).fill(dayNumber(day));
  return new Frame([...NUMBERS, ...TEXTS], [...numbers, ...texts], length).with('day', 'date', days);
}

function decodeRow(view: DataView, start: number, row: number, numbers: Float64Array[], texts: TextSlices[]): number {
  let stored = view.getUint16(start, true);
  let at = start + 2;
  for (let index = 0; index < NUMBERS.length; index++, stored >>= 1) {
    const column = numbers[index] as Float64Array;
    column[row] = stored & 1 ? view.getFloat64(at, true) : (column[row - 1] as number);
    at += 8 * (stored & 1);
  }
  for (let index = 0; index < TEXTS.length; index++, stored >>= 1) {
    const { starts, ends } = texts[index] as TextSlices;
    if (stored & 1) {
      let length = view.getUint8(at++);
      if (length === LONG_TEXT) {
        length = view.getUint32(at, true);
        at += 4;
      }
      starts[row] = at;
      at += length;
      ends[row] = at;
    } else {
      starts[row] = starts[row - 1] as number;
      ends[row] = ends[row - 1] as number;
    }
  }
  return at;
}
