import {
  compareRows,
  count,
  countIf,
  type Frame,
  type MapInput,
  type MapOutput,
  mean,
  sum,
  totalsOnce,
  weightedMean,
  weightedSum,
} from '../../api.ts';
import {
  busiestHeadline,
  type Columns,
  eventFields,
  gdeltJob,
  noteBusiest,
  type ReadSettings,
  readColumns,
  reading,
} from '../../gdelt/api.ts';
import { decodePairs, joinPairItems } from '../../gdelt/format-1/country-tone.ts';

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
    const { id, day, actor1Country, actor2Country, articles, tone } = columns;
    const { rows, conflict } = pairedRows(columns);
    writer.add(
      { event_id: id, day, actor1_country: actor1Country, actor2_country: actor2Country, articles, tone, conflict },
      rows,
    );
    output.rows.kept += rows.length;
    output.rows.skip('no_country_pair', length - rows.length);
  });
  await readColumns(input, output, { export: events }, settings);
  writer.close();
}

/** Used again for each batch. */
let scratch = { rows: new Uint32Array(0), conflict: new Float64Array(0) };

/** Lists the events that have both countries, and says of each whether it is a conflict. */
function pairedRows({ actor1Country: first, actor2Country: second, quadClass }: Columns<typeof FIELDS>) {
  const { length } = quadClass;
  if (scratch.rows.length < length)
    scratch = { rows: new Uint32Array(2 * length), conflict: new Float64Array(2 * length) };
  const { rows, conflict } = scratch;
  let kept = 0;
  for (let row = 0; row < length; row++) {
    if (first.starts[row] === first.ends[row] || second.starts[row] === second.ends[row]) continue;
    conflict[row] = quadClass[row] === 3 || quadClass[row] === 4 ? 1 : 0;
    rows[kept++] = row;
  }
  return { rows: rows.subarray(0, kept), conflict };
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
