import type { MapInput, MapOutput } from '../../contracts/job.ts';
import { type Columns, eventFields } from '../../gdelt/fields.ts';
import { decodePairs, joinPairItems } from '../../gdelt/format-1/country-tone.ts';
import { gdeltJob } from '../../gdelt/job.ts';
import { type ReadSettings, readColumns, reading } from '../../gdelt/read.ts';
import type { Frame } from '../../shapes/frame.ts';
import { count, countIf, mean, sum, weightedMean, weightedSum } from '../../shapes/measures.ts';
import { compareRows } from '../../shapes/order.ts';
import { totalsOnce } from '../../shapes/totals-once.ts';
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
  const events = reading(FIELDS, (columns, length) => {
    const kept = addPairs(writer.columns, columns, length);
    writer.endRow(kept);
    output.rows.kept += kept;
    output.rows.skip('no_country_pair', length - kept);
  });
  await readColumns(input, output, { export: events }, settings);
  writer.close();
}

/** Adds the events that have both countries, and counts them. */
function addPairs(to: ReturnType<typeof pairs.writer>['columns'], from: Columns<typeof FIELDS>, length: number) {
  const { id, day, actor1Country: first, actor2Country: second, articles, tone, quadClass } = from;
  let kept = 0;
  for (let row = 0; row < length; row++) {
    if (first.starts[row] === first.ends[row] || second.starts[row] === second.ends[row]) continue;
    to.event_id.add(id[row] as number);
    to.day.add(day[row] as number);
    to.actor1_country.add(first.bytes, first.starts[row], first.ends[row]);
    to.actor2_country.add(second.bytes, second.starts[row], second.ends[row]);
    to.articles.add(articles[row] as number);
    to.tone.add(tone[row] as number);
    to.conflict.add(quadClass[row] === 3 || quadClass[row] === 4 ? 1 : 0);
    kept++;
  }
  return kept;
}

/** `FRA>ARG`. Other codes can be any text, so their label is a safe part of them and the pair's place in its block. */
function labelOf(frame: Frame, row: number): string {
  const codes = [frame.cell('actor1_country', row), frame.cell('actor2_country', row)];
  const label = `${codes[0]}>${codes[1]}`;
  if (/^[A-Z]{3}>[A-Z]{3}$/.test(label)) return label;
  return `${codes.map((code) => String(code).slice(0, 16).replace(/\W/g, '_')).join('>')}~${row}`;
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
