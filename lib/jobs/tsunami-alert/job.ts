import type { Headline, Job, ReduceInput, ReduceOutput } from '../../contracts/job.ts';
import { defineTable } from '../../contracts/table.ts';
import { findCsvRecordStart } from '../../formats/csv/reader.ts';
import { conventionsOf, DATE_ORDER_FLAG } from '../../formats/text/conventions.ts';
import { identifyText } from '../../intake/data-files.ts';
import { sortedKeys } from '../../shapes/key-order.ts';
import { PackedRows } from '../../shapes/packed-rows.ts';
import { CELL, LAT, LastPositions, LON, TIME } from './last-positions.ts';
import { rateRow } from './layout.ts';
import { mapPositions } from './map.ts';
import { distanceKm, type Quake, quakeOf } from './quake.ts';

export const ALERTS = defineTable('alerts', {
  phone: 'text',
  seen_at: 'timestamp',
  cell: 'text',
  lat: 'double',
  lon: 'double',
  distance_km: 'double',
});

const NEAREST_SHOWN = 5;

type Facts = { phones: number; alerts: number; nearest: [phone: string, cell: string, km: number][] };

const job: Job = {
  name: 'tsunami-alert',
  summary: 'the phones whose last position before a quake was near it',
  mode: 'snapshot',
  flags: [
    { name: 'at', value: 'TIME', help: 'when the quake struck, in UTC unless it has a zone: 2015-01-20T12:00:00' },
    { name: 'epicentre', value: 'LAT,LON', help: 'where it struck, in degrees: 35.5,144.5' },
    { name: 'radius-km', value: 'KM', help: 'how far from the epicentre to alert (default: 500)' },
    DATE_ORDER_FLAG,
  ],
  configure(options) {
    const conventions = conventionsOf(options);
    const quake = quakeOf(options, conventions.dateOrder);
    const stamp = new Date(quake.time).toISOString().replace(/(?:\.000)?Z$/, '');
    return {
      dataset: `tsunami-alert-${stamp.replace(/[-:.]/g, '').toLowerCase()}`,
      urgent: true,
      bytesPerBucket: 256 * 2 ** 20,
      identify: identifyText,
      findRecordStart: (head, window) => findCsvRecordStart(head, window, rateRow),
      map: (input, output) => mapPositions(input, output, quake, conventions),
      reduce: (input, output) => writeAlerts(input, output, quake),
      headline: (facts) => headlineOf(facts as Facts[], quake, stamp),
    };
  },
};

export default job;

async function writeAlerts({ blocks }: ReduceInput, output: ReduceOutput, quake: Quake): Promise<void> {
  const last = new LastPositions();
  for await (const block of blocks) last.add(PackedRows.unpack(block).rows);
  const { phones, cells } = last;
  const distances = new Float64Array(phones.size).map((_, phone) =>
    distanceKm(quake, phones.get(phone, LAT), phones.get(phone, LON)),
  );
  const distanceOf = (phone: number) => distances[phone] ?? Number.NaN;
  // The second sort is stable, so that phones at one distance stay in order.
  const near = sortedKeys(phones, (phone) => distanceOf(phone) <= quake.radiusKm);
  near.sort((a, b) => distanceOf(a) - distanceOf(b));
  if (near.length > 0) {
    output.write(ALERTS, [
      phones.textColumn(near),
      phones.numberColumn(near, TIME),
      cells.textColumn(near.map((phone) => phones.get(phone, CELL))),
      phones.numberColumn(near, LAT),
      phones.numberColumn(near, LON),
      new Float64Array(near).map(distanceOf),
    ]);
  }
  const nearest = Array.from(near.subarray(0, NEAREST_SHOWN), (phone): Facts['nearest'][number] => [
    phones.rows.textOf(phone).slice(0, 32),
    cells.rows.textOf(phones.get(phone, CELL)).slice(0, 32),
    distanceOf(phone),
  ]);
  output.note({ phones: phones.size, alerts: near.length, nearest } satisfies Facts);
}

function headlineOf(facts: readonly Facts[], quake: Quake, stamp: string): Headline {
  const total = (name: 'phones' | 'alerts') => facts.reduce((sum, fact) => sum + fact[name], 0).toLocaleString('en-US');
  const nearest = facts.flatMap((fact) => fact.nearest).sort((a, b) => a[2] - b[2] || (a[0] < b[0] ? -1 : 1));
  const place = `within ${quake.radiusKm} km of ${quake.lat},${quake.lon}`;
  return {
    title: `${total('alerts')} of ${total('phones')} phones were last seen ${place} at ${stamp.replace('T', ' ')} UTC`,
    columns: ['phone', 'cell', 'distance_km'],
    rows: nearest.slice(0, NEAREST_SHOWN).map(([phone, cell, km]) => [phone, cell, Math.round(km * 10) / 10]),
  };
}
