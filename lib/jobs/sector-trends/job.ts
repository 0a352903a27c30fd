import { type FrameOf, lendTables, type ReduceInput, type ReduceOutput, rowsWithIds } from '../../api.ts';
import { busiestHeadline, gdeltJob, noteBusiest } from '../../gdelt/api.ts';
import { map } from './map.ts';
import { events, mentions, sectors } from './tables.ts';

export const SECTORS_TABLE = sectors.table;

const HEADLINE = {
  title: (day: string) => `Most mentioned states and sectors on ${day}`,
  columns: ['state', 'sector', 'events', 'mentions', 'impact'],
  by: 'mentions',
  decimals: 1,
};

/** Sums over mentions are whole numbers, so it makes no difference in what order those were stored. */
function join(added: FrameOf<typeof events>, mentioned: FrameOf<typeof mentions>): FrameOf<typeof sectors> {
  const eventOf = rowsWithIds(added.column('event_id'), mentioned.column('event_id'));
  const [confidence, goldstein] = [mentioned.column('confidence'), added.column('goldstein')];
  // One place more, for the mentions of all other events.
  const zeros = () => new Float64Array(added.length + 1);
  const [counts, rated, sums] = [zeros(), zeros(), zeros()];
  for (let row = 0; row < mentioned.length; row++) {
    const event = eventOf[row] as number;
    (counts[event] as number)++;
    if (Number.isNaN(confidence[row])) continue;
    (rated[event] as number)++;
    (sums[event] as number) += confidence[row] as number;
  }

  const joined = added
    .with('mentions', 'int', counts.subarray(0, -1))
    .with('impact', 'double', (event) => ((goldstein[event] as number) + 10) * 5)
    .with('confidence', 'double', (event) => (sums[event] as number) / (rated[event] as number));
  return sectors.of(joined.filter((event) => counts[event] !== 0));
}

async function reduce(input: ReduceInput, output: ReduceOutput): Promise<void> {
  const day = await lendTables([events, mentions], input, output, (sides) => join(...sides));
  if (day.length > 0) day.writeTo(output, SECTORS_TABLE);
  noteBusiest(output, input.partition, day, HEADLINE);
}

export default gdeltJob({
  name: 'sector-trends',
  summary: 'business sectors by US state and day, from GDELT events joined with their mentions',
  kinds: ['export', 'mentions'],
  tables: [SECTORS_TABLE],
  map,
  reduce,
  headline: (facts) => busiestHeadline(facts, HEADLINE),
});
