import { countryOf } from '../gdelt/countries.ts';
import { queryShifts, queryStories } from '../query/index.ts';
import { textTable } from './text-table.ts';

const HEADLINES_SHOWN = 4;

/** Prints the strongest shift in tone with the headlines behind it, and gives the queries that found them. */
export async function tellStory(lake: string): Promise<string[]> {
  const shift = (await queryShifts({ lake })).rows.find(({ measure }) => measure === 'tone');
  if (!shift) return [];
  const { day, actor1_country, actor2_country, usual, value } = shift;
  const pair = [actor1_country, actor2_country] as const;
  const names = pair.map((code) => countryOf(code)?.name ?? code).join(' and ');
  console.log(
    `What changed: on ${day}, the tone of news about ${names} went from ${usual.toFixed(1)} to ${value.toFixed(1)}.`,
  );
  const stories = (await queryStories({ lake, pair, day })).rows.slice(0, HEADLINES_SHOWN);
  const rows = stories.map(({ title, url, event, articles, avg_tone }) => [
    title ?? url,
    event,
    articles,
    Number(avg_tone.toFixed(1)),
  ]);
  console.log(`Why (all of it made up):\n${textTable(['title', 'event', 'articles', 'avg_tone'], rows)}\n`);
  return ['query shifts', `query stories --pair ${pair} --day ${day}`];
}
