import type { Headline, Json, ReduceInput, ReduceOutput } from '../../contracts/job.ts';
import { batchOfRows, defineTable } from '../../contracts/table.ts';
import { dayNumber } from '../../formats/text/day.ts';
import { latestBusyDay } from '../../gdelt/busy-day.ts';
import { gdeltJob } from '../../gdelt/job.ts';
import { namesOf } from './block.ts';
import { joinDay } from './join.ts';
import { map } from './map.ts';

export const SECTORS_TABLE = defineTable('sectors', {
  day: 'date',
  state: 'text',
  sector: 'text',
  events: 'int',
  mentions: 'int',
  impact: 'double',
  confidence: 'double',
});

type DayFacts = { day: string; events: number; top: Headline['rows'] };

const SHOWN = 8;

async function reduce({ partition, blocks }: ReduceInput, output: ReduceOutput): Promise<void> {
  const groups = await joinDay(blocks);
  if (groups.length === 0) return;
  const day = dayNumber(partition);
  const rows = groups.map(([group, { events, mentions, impactSum, rated, confidenceSum }]) => [
    day,
    ...namesOf(group),
    events,
    mentions,
    impactSum / events,
    rated > 0 ? confidenceSum / rated : null,
  ]);
  output.write(SECTORS_TABLE, batchOfRows(SECTORS_TABLE, rows));

  const busiest = groups.toSorted(([, a], [, b]) => b.mentions - a.mentions).slice(0, SHOWN);
  output.note({
    day: partition,
    events: groups.reduce((sum, [, { events }]) => sum + events, 0),
    top: busiest.map(([group, { events, mentions, impactSum }]) => [
      ...namesOf(group),
      events,
      mentions,
      Math.round((10 * impactSum) / events) / 10,
    ]),
  } satisfies DayFacts);
}

function headline(facts: readonly Json[]): Headline | undefined {
  const chosen = latestBusyDay(facts as readonly DayFacts[]);
  const columns = ['state', 'sector', 'events', 'mentions', 'impact'];
  return chosen && { title: `Most mentioned states and sectors on ${chosen.day}`, columns, rows: chosen.top };
}

export default gdeltJob({
  name: 'sector-trends',
  summary: 'business sectors by US state and day, from GDELT events joined with their mentions',
  kinds: ['export', 'mentions'],
  tables: [SECTORS_TABLE],
  map,
  reduce,
  headline,
});
