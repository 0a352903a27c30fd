import type { Headline, Json, MapInput, MapOutput, ReduceInput, ReduceOutput } from '../../contracts/job.ts';
import { defineTable, type TextSlices } from '../../contracts/table.ts';
import { dayNumber } from '../../formats/text/day.ts';
import { DayBlocks } from '../../gdelt/day-blocks.ts';
import { numberAt, type Rows } from '../../gdelt/fields.ts';
import { gdeltJob } from '../../gdelt/job.ts';
import { type ReadSettings, readRows } from '../../gdelt/read.ts';
import { BlockWriter, decodeBlocks, fields, place, viewOf } from './block.ts';

export const EVENTS = defineTable('events', {
  event_id: 'int',
  day: 'date',
  added_at: 'timestamp',
  actor1_country: 'text',
  actor2_country: 'text',
  actor1_type: 'text',
  actor2_type: 'text',
  event_code: 'text',
  quad_class: 'int',
  goldstein: 'double',
  articles: 'int',
  tone: 'double',
  action_country: 'text',
  action_adm1: 'text',
  action_lat: 'double',
  action_lon: 'double',
  source_url: 'text',
});

const DAYS_SHOWN = 7;

export async function map(input: MapInput, output: MapOutput, settings: ReadSettings): Promise<void> {
  const blocks = new DayBlocks(output, () => new BlockWriter());
  function take(rows: Rows): void {
    const source = viewOf(rows.bytes);
    for (let row = 0; row < rows.cells; row += fields.length) {
      blocks.forRow(numberAt(rows, row + place.day)).add(rows, row, source);
    }
    output.rows.kept += rows.cells / fields.length;
  }

  await readRows(input, output, { export: { fields, take } }, settings);
  blocks.flush();
}

async function reduce({ partition, blocks }: ReduceInput, output: ReduceOutput): Promise<void> {
  const all: Uint8Array[] = [];
  for await (const block of blocks) all.push(block);
  if (all.length === 0) return;
  const events = decodeBlocks(all.splice(0));
  const count = events.id.length;
  const columns = [
    events.id,
    new Float64Array(count).fill(dayNumber(partition)),
    events.addedAt,
    events.actor1Country,
    events.actor2Country,
    events.actor1Type,
    events.actor2Type,
    events.eventCode,
    events.quadClass,
    events.goldstein,
    events.articles,
    events.tone,
    events.actionCountry,
    events.actionAdm1,
    events.actionLat,
    events.actionLon,
    events.sourceUrl,
  ];
  sortRows(events.id, columns);
  output.write(EVENTS, columns);
  output.note([partition, count, sum(events.articles), Math.round((100 * sum(events.tone)) / count) / 100]);
}

/** The sort is stable, so an id that two files hold comes in the order of the files. */
function sortRows(ids: Float64Array, columns: readonly (Float64Array | TextSlices)[]): void {
  if (ids.every((id, row) => row === 0 || id >= (ids[row - 1] as number))) return;
  const order = Array.from(ids.keys()).sort((a, b) => (ids[a] as number) - (ids[b] as number));
  for (const column of columns) {
    for (const values of 'starts' in column ? [column.starts, column.ends] : [column]) {
      const before = values.slice();
      for (let row = 0; row < order.length; row++) values[row] = before[order[row] as number] as number;
    }
  }
}

function sum(values: Float64Array): number {
  let total = 0;
  for (let row = 0; row < values.length; row++) total += values[row] as number;
  return total;
}

function headline(facts: readonly Json[]): Headline | undefined {
  const rows = facts.slice(-DAYS_SHOWN) as Headline['rows'];
  const title = 'Events on the latest days that this run changed';
  return rows.length > 0 ? { title, columns: ['day', 'events', 'articles', 'avg_tone'], rows } : undefined;
}

export default gdeltJob({
  name: 'events',
  summary: "GDELT's events, cleaned and compacted by day, for any other question",
  kinds: ['export'],
  tables: [EVENTS],
  map,
  reduce,
  headline,
});
