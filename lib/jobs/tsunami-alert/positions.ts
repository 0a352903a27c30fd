import {
  Identifiers,
  type MapInput,
  type MapOutput,
  NOT_AN_IDENTIFIER,
  type RecordFormat,
  readDelimited,
  rows,
  type UnderHeader,
} from '../../api.ts';
import type { Quake } from './quake.ts';

export const POSITION = { phone: 'text', seen_at: 'timestamp', cell: 'text', lat: 'double', lon: 'double' } as const;

/** Each phone's last position. */
export const POSITIONS = rows('positions', {
  columns: POSITION,
  key: ['phone'],
  keep: { greatest: ['seen_at', 'cell', 'lat', 'lon'] },
  skipAs: false,
  sortBy: [],
});

export const COLUMNS = {
  fields: [
    { name: 'time', type: 'timestamp', notNull: true, reason: 'bad_time' },
    { name: 'cell', type: 'text' },
    { name: 'lat', type: 'degrees', notNull: true, reason: 'bad_position' },
    { name: 'lon', type: 'degrees', notNull: true, reason: 'bad_position' },
    { name: 'phone', type: 'text', composed: true },
  ],
  // The phone comes before the cell, so that a `cell phone` is a phone.
  headerless: {
    lat: { name: /^lat(itude)?$/, hint: /(^|_)lat(itud|_|$)/ },
    lon: { name: /^(lon|lng|long|longitude)$/, hint: /(^|_)(lon(g|_|$)|lng)/ },
    time: { name: /^(time|timestamp|ts|date|datetime|seenat|seen)(utc)?$/, hint: /time|date/ },
    phone: { name: /^(phone|telephone|tel|mobile|msisdn)(id|no|number)?$/, hint: /phone|msisdn|subscriber|caller/ },
    cell: { name: /^(cell|(cell)?tower|antenna|station)(id|code|name)?$/, hint: /cell|tower|anten|station|(^|_)site/ },
  },
} satisfies Partial<RecordFormat>;
const [TIME, LAT, LON, PHONE] = [0, 2, 3, 4];

const BAD_LAT = { field: LAT, fault: 'is not from -90 to 90. Check that the latitude comes before the longitude.' };
const BAD_LON = { field: LON, fault: 'is not from -180 to 180. Give it in degrees east, or below 0 for west.' };
const BAD_PHONE = { field: PHONE, fault: NOT_AN_IDENTIFIER };

/** Keeps the positions up to the quake, near or far: a later one elsewhere may undo an alert. */
export async function mapPositions(input: MapInput, output: MapOutput, quake: Quake, format: RecordFormat) {
  const writer = POSITIONS.writer(output, input.buckets);
  const { phone, seen_at, cell, lat, lon } = writer.columns;
  let afterQuake = 0;
  const phones = new Identifiers('phone', output.rows);
  const under: UnderHeader =
    ({ cells: [, cellAt = 0, , , phoneAt = 0] }) =>
    (record) => {
      const { numbers } = record;
      const { bytes, starts, ends } = record.cells;
      if (Math.abs(numbers[LAT] ?? 0) > 90) record.reject('bad_position', BAD_LAT);
      else if (Math.abs(numbers[LON] ?? 0) > 180) record.reject('bad_position', BAD_LON);
      else if (!phones.accepts(record, phoneAt)) record.reject('bad_phone', BAD_PHONE);
      else if ((numbers[TIME] ?? 0) > quake.time) afterQuake++;
      else {
        phone.add(bytes, starts[phoneAt], ends[phoneAt]);
        seen_at.add(numbers[TIME] ?? 0);
        cell.add(bytes, starts[cellAt], ends[cellAt]);
        lat.add(numbers[LAT] ?? 0);
        lon.add(numbers[LON] ?? 0);
        writer.endRow();
        output.rows.kept++;
      }
    };
  await phones.watch(input.chunks, (chunks) => readDelimited({ ...input, chunks }, output.rows, format, under));
  output.rows.skip('after_quake', afterQuake);
  writer.close();
}
