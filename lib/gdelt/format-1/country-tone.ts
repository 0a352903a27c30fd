/**
 * What format 1 stored for `country-tone`: one file's sums for one day, with no ids. Each pair is
 *
 *   count  events × 4, plus SAME_FIRST and EVEN_WEIGHTS where they hold
 *   code   the first country, unless SAME_FIRST
 *   code   the second country
 *   count  articles
 *   count  conflict events
 *   real   the sum of tones
 *   real   the sum of tone times articles, unless EVEN_WEIGHTS
 *
 * A code of three capitals is its number in base 26, in two bytes, high first. Any other is the byte 255 and its text.
 */
import type { ItemFields } from '../../contracts/job.ts';
import { defineTable } from '../../contracts/table.ts';
import { ByteReader, ByteWriter } from '../../formats/bytes.ts';
import { dayNumber } from '../../formats/text/day.ts';
import type { Frame } from '../../shapes/frame.ts';
import { RowBuffer } from '../../shapes/row-buffer.ts';

/** The first country is that of the pair before. */
const SAME_FIRST = 1;
/** The weighted sum is the mean tone times the articles, to the last bit. */
const EVEN_WEIGHTS = 2;
const OTHER_CODE = 255;

/** The running values of the table `pairs`, under the names that its shape gives them. */
const SUMS = {
  day: 'date',
  actor1_country: 'text',
  actor2_country: 'text',
  'count()': 'double',
  'sum(articles)': 'double',
  'count-if(conflict)': 'double',
  'sum(tone)': 'double',
  'weighted(tone, articles)': 'double',
} as const;

export function decodePairs(block: Uint8Array, day: string): Frame {
  const pairs = new RowBuffer<typeof SUMS>(defineTable('pairs', SUMS).columns);
  const columns = pairs.columns();
  const reader = new ByteReader(block);
  for (let first = ''; !reader.done; pairs.length++) {
    const head = reader.count();
    if (!(head & SAME_FIRST)) first = readCode(reader);
    columns.actor1_country.addString(first);
    columns.actor2_country.addString(readCode(reader));
    const [events, articles, conflicts, tones] = [Math.floor(head / 4), reader.count(), reader.count(), reader.real()];
    columns['count()'].add(events);
    columns['sum(articles)'].add(articles);
    columns['count-if(conflict)'].add(conflicts);
    columns['sum(tone)'].add(tones);
    columns['weighted(tone, articles)'].add(head & EVEN_WEIGHTS ? (tones / events) * articles : reader.real());
  }
  columns.day.pad(pairs.length, dayNumber(day));
  // Every event has a tone and a number of articles.
  const frame = pairs.frame();
  return frame
    .with('count(tone)', 'double', frame.column('count()'))
    .with('weight(tone, articles)', 'double', frame.column('sum(articles)'));
}

/** A block for `decodePairs`, from the readable items that format 1 stored in its place. */
export function joinPairItems(items: readonly ItemFields[]): Uint8Array {
  const writer = new ByteWriter();
  for (const item of items) {
    writer.count(Number(item.events) * 4);
    for (const code of [item.actor1_country, item.actor2_country]) {
      writer.byte(OTHER_CODE);
      writer.text(String(code));
    }
    writer.count(Number(item.articles));
    writer.count(Number(item.conflict_events));
    writer.real(Number(item.tone_sum));
    writer.real(Number(item.weighted_tone_sum));
  }
  return writer.finish();
}

function readCode(reader: ByteReader): string {
  const high = reader.byte();
  if (high === OTHER_CODE) return reader.text();
  const number = high * 256 + reader.byte();
  return String.fromCharCode(...[676, 26, 1].map((unit) => 0x41 + (Math.floor(number / unit) % 26)));
}
