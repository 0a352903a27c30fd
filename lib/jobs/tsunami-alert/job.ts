import {
  conventionsOf,
  DATE_FLAGS,
  defineTable,
  ENCODING_FLAG,
  type FrameOf,
  findDelimitedStart,
  firstRows,
  type Headline,
  identifyText,
  type Job,
  type ReduceOutput,
} from '../../api.ts';
import { COLUMNS, mapPositions, POSITION, POSITIONS } from './positions.ts';
import { distanceKm, type Quake, quakeOf } from './quake.ts';

export const ALERTS = defineTable('alerts', { ...POSITION, distance_km: 'double' });

const NEAREST_SHOWN = 5;

type Facts = { phones: number; alerts: number; nearest: [phone: string, cell: string | null, km: number][] };

const job: Job = {
  name: 'tsunami-alert',
  summary: 'the phones whose last position before a quake was near it',
  mode: 'snapshot',
  flags: [
    { name: 'at', value: 'TIME', help: 'when the quake struck, in UTC unless it has a zone: 2015-01-20T12:00:00' },
    { name: 'epicentre', value: 'LAT,LON', help: 'where it struck, in degrees: 35.5,144.5' },
    { name: 'radius-km', value: 'KM', help: 'how far from the epicentre to alert (default: 500)' },
    ...DATE_FLAGS,
    ENCODING_FLAG,
  ],
  configure(options) {
    const conventions = conventionsOf(options);
    const quake = quakeOf(options, conventions.dateOrder);
    const format = { ...COLUMNS, conventions };
    const stamp = new Date(quake.time).toISOString().replace(/(?:\.000)?Z$/, '');
    return {
      dataset: `tsunami-alert-${stamp.replace(/[-:.]/g, '').toLowerCase()}`,
      tables: [ALERTS],
      urgent: true,
      bytesPerBucket: 256 * 2 ** 20,
      mostBuckets: 32,
      identify: identifyText,
      findRecordStart: (head, window) => findDelimitedStart(head, window, format),
      map: (input, output) => mapPositions(input, output, quake, format),
      reduce: (input, output) => POSITIONS.lend(input, output, (last) => writeAlerts(last, output, quake)),
      headline: (facts) => headlineOf(facts as Facts[], quake, stamp),
    };
  },
};

export default job;

function writeAlerts(last: FrameOf<typeof POSITIONS>, output: ReduceOutput, quake: Quake): void {
  const [lat, lon] = [last.column('lat'), last.column('lon')];
  const km = lat.map((degrees, row) => distanceKm(quake, degrees, lon[row] ?? 0));
  const near = last
    .with('distance_km', 'double', km)
    .filter((row) => (km[row] ?? 0) <= quake.radiusKm)
    .sortBy(['distance_km', 'phone']);
  near.writeTo(output, ALERTS);
  const nearest = firstRows(near.only(['phone', 'cell', 'distance_km']), NEAREST_SHOWN) as Facts['nearest'];
  output.note({ phones: last.length, alerts: near.length, nearest } satisfies Facts);
}

function headlineOf(facts: readonly Facts[], quake: Quake, stamp: string): Headline {
  const total = (name: 'phones' | 'alerts') => facts.reduce((sum, fact) => sum + fact[name], 0).toLocaleString('en-US');
  const nearest = facts.flatMap((fact) => fact.nearest).sort((a, b) => a[2] - b[2] || (a[0] < b[0] ? -1 : 1));
  const place = `within ${quake.radiusKm} km of ${quake.lat},${quake.lon}`;
  return {
    title: `${total('alerts')} of ${total('phones')} phones were last seen ${place} at ${stamp.replace('T', ' ')} UTC`,
    columns: ['phone', 'cell', 'distance_km'],
    rows: nearest.slice(0, NEAREST_SHOWN).map(([phone, cell, km]) => [phone, cell ?? '', Math.round(km * 10) / 10]),
  };
}
