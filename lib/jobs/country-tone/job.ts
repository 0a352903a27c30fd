import { FileError } from '../../contracts/errors.ts';
import type { MapInput, MapOutput, ReduceInput, ReduceOutput } from '../../contracts/job.ts';
import { LIMITS } from '../../contracts/limits.ts';
import type { RowCounter } from '../../contracts/row-counts.ts';
import { batchOfRows, defineTable } from '../../contracts/table.ts';
import { dayNumber, dayText } from '../../formats/text/day.ts';
import { codeNumberAt } from '../../gdelt/codes.ts';
import { endOf, eventFields, numberAt, type Rows, startOf, textAt } from '../../gdelt/fields.ts';
import { gdeltJob } from '../../gdelt/job.ts';
import { type ReadSettings, readRows } from '../../gdelt/read.ts';
import { addBlock, encodeBlock, items, labelOf } from './block.ts';
import { busiestPairs, headline } from './headline.ts';
import { type Pair, Pairs } from './pairs.ts';

export const PAIRS = defineTable('pairs', {
  day: 'date',
  actor1_country: 'text',
  actor2_country: 'text',
  events: 'int',
  articles: 'int',
  avg_tone: 'double',
  weighted_tone: 'double',
  conflict_events: 'int',
});

const { fields, place } = eventFields(['actor1Country', 'actor2Country', 'quadClass']);

type FileTotals = { days: Map<number, Pairs>; groups: number };

export async function map(input: MapInput, output: MapOutput, settings: ReadSettings): Promise<void> {
  const totals: FileTotals = { days: new Map(), groups: 0 };
  await readRows(input, output, { export: { fields, take: (rows) => addRows(totals, rows, output.rows) } }, settings);
  for (const [day, pairs] of totals.days) {
    const sorted = pairs.sorted();
    output.emit(dayText(day), encodeBlock(sorted), labelOf(sorted[0] as Pair, 0));
  }
}

function addRows(totals: FileTotals, rows: Rows, counter: RowCounter): void {
  let skipped = 0;
  for (let row = 0; row < rows.cells; row += fields.length) {
    const first = row + place.actor1Country;
    const second = row + place.actor2Country;
    if (startOf(rows, first) === endOf(rows, first) || startOf(rows, second) === endOf(rows, second)) {
      skipped++;
      continue;
    }
    const day = numberAt(rows, row + place.day) | 0;
    let pairs = totals.days.get(day);
    if (!pairs) {
      pairs = new Pairs();
      totals.days.set(day, pairs);
    }
    const pair = pairAt(pairs, rows, first, second);
    if (pair.events++ === 0 && ++totals.groups > LIMITS.groupsInFile) throw tooManyGroups();
    const articles = numberAt(rows, row + place.articles);
    const tone = numberAt(rows, row + place.tone);
    const quadClass = numberAt(rows, row + place.quadClass);
    pair.articles += articles;
    pair.tone_sum += tone;
    pair.weighted_tone_sum += tone * articles;
    if (quadClass === 3 || quadClass === 4) pair.conflict_events++;
  }
  counter.skip('no_country_pair', skipped);
  counter.kept += rows.cells / fields.length - skipped;
}

function pairAt(pairs: Pairs, rows: Rows, first: number, second: number): Pair {
  const firstNumber = codeNumberAt(rows, first);
  const secondNumber = codeNumberAt(rows, second);
  if (firstNumber >= 0 && secondNumber >= 0) return pairs.ofNumbers(firstNumber, secondNumber);
  return pairs.of(textAt(rows, first), textAt(rows, second));
}

function tooManyGroups(): FileError {
  const limit = LIMITS.groupsInFile.toLocaleString('en-US');
  return new FileError(`has more than ${limit} different days and pairs of countries. Split it into smaller files.`);
}

async function reduce({ partition, blocks }: ReduceInput, output: ReduceOutput): Promise<void> {
  const pairs = new Pairs();
  for await (const block of blocks) addBlock(pairs, block);
  const sorted = pairs.sorted();
  if (sorted.length === 0) return;
  const day = dayNumber(partition);
  const rows = sorted.map((pair) => [
    day,
    pair.actor1_country,
    pair.actor2_country,
    pair.events,
    pair.articles,
    pair.tone_sum / pair.events,
    pair.articles > 0 ? pair.weighted_tone_sum / pair.articles : null,
    pair.conflict_events,
  ]);
  output.write(PAIRS, batchOfRows(PAIRS, rows));
  output.note(busiestPairs(partition, sorted));
}

export default gdeltJob({
  name: 'country-tone',
  summary: 'the tone of world news between each pair of countries, by day, from GDELT',
  kinds: ['export'],
  tables: [PAIRS],
  map,
  reduce,
  items,
  headline,
});
