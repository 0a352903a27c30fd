import type { MapInput, MapOutput } from '../../contracts/job.ts';
import { eventFields } from '../../gdelt/fields.ts';
import { decodePairs, joinPairItems } from '../../gdelt/format-1/country-tone.ts';
import { gdeltJob } from '../../gdelt/job.ts';
import { type ReadSettings, readColumns, reading } from '../../gdelt/read.ts';
import type { Frame } from '../../shapes/frame.ts';
import { count, countIf, mean, sum, weightedMean, weightedSum } from '../../shapes/measures.ts';
import { compareRows } from '../../shapes/order.ts';
import { totalsOnce } from '../../shapes/totals-once.ts';
import { rowsWithAll } from '../../shapes/vectors.ts';
import { busiestHeadline, noteBusiest } from '../busiest.ts';

const pairs = totalsOnce('pairs', {
  input: {
    event_id: 'int',
    day: 'date',
    actor1_country: 'text',
    actor2_country: 'text',
    articles: 'int',
    tone: 'double',
    conflict: 'int',
  },
  id: 'event_id',
  partitionBy: { day: 'day' },
  groupBy: ['day', 'actor1_country', 'actor2_country'],
  measures: {
    events: count(),
    articles: sum('articles'),
    avg_tone: mean('tone'),
    weighted_tone: weightedMean('tone', 'articles'),
    conflict_events: countIf('conflict'),
  },
  label: labelOf,
  format1: { decode: decodePairs, join: joinPairItems },
});

export const PAIRS = pairs.table;

const FIELDS = eventFields(['actor1Country', 'actor2Country'], ['quadClass']);

export async function map(input: MapInput, output: MapOutput, settings: ReadSettings): Promise<void> {
  const writer = pairs.writer(output);
  const events = reading(FIELDS, ({ id, day, actor1Country, actor2Country, articles, tone, quadClass }, length) => {
    const kept = rowsWithAll([actor1Country, actor2Country], length);
    const conflict = quadClass.map((quad) => Number(quad === 3 || quad === 4));
    const countries = { actor1_country: actor1Country, actor2_country: actor2Country };
    writer.add({ event_id: id, day, ...countries, articles, tone, conflict }, kept);
    output.rows.kept += kept.length;
    output.rows.skip('no_country_pair', length - kept.length);
  });
  await readColumns(input, output, { export: events }, settings);
  writer.close();
}

/** `FRA>ARG`. Other codes can be any text, so their label is a safe part of them and the pair's place in its block. */
function labelOf(frame: Frame, row: number): string {
  const codes = ['actor1_country', 'actor2_country'].map((name) => String(frame.cell(name, row)));
  const label = codes.map((code) => code.slice(0, 16).replace(/\W/g, '_')).join('>');
  return codes.every((code) => /^[A-Z]{3}$/.test(code)) ? label : `${label}~${row}`;
}

const HEADLINE = {
  title: (day: string) => `Busiest pairs on ${day} (tone is that of the articles, not one country's view of another)`,
  columns: ['actor1_country', 'actor2_country', 'events', 'articles', 'avg_tone'],
  by: 'events',
  decimals: 2,
};

export default gdeltJob({
  name: 'country-tone',
  summary: 'the tone of world news between each pair of countries, by day, from GDELT',
  kinds: ['export'],
  tables: [PAIRS],
  map,
  async reduce(input, output) {
    const day = await pairs.reduce(input, output);
    const [first, second] = [day.select(['actor1_country']), day.select(['actor2_country'])];
    noteBusiest(output, input.partition, day, HEADLINE, (row) => compareRows(first, row, second, row) !== 0);
  },
  items: pairs.items(['actor1_country', 'actor2_country'], {
    events: count(),
    articles: sum('articles'),
    conflict_events: countIf('conflict'),
    tone_sum: sum('tone'),
    weighted_tone_sum: weightedSum('tone', 'articles'),
  }),
  headline: (facts) => busiestHeadline(facts, HEADLINE),
});
