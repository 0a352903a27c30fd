import type { Headline, Json } from '../../contracts/job.ts';
import { latestBusyDay } from '../../gdelt/busy-day.ts';
import type { Pair } from './pairs.ts';

type DayFacts = { day: string; events: number; top: [string, string, number, number, number][] };

const SHOWN = 8;

export function busiestPairs(day: string, pairs: readonly Pair[]): DayFacts {
  const between = pairs.filter((pair) => pair.actor1_country !== pair.actor2_country);
  const top = between.sort((a, b) => b.events - a.events).slice(0, SHOWN);
  return {
    day,
    events: pairs.reduce((sum, pair) => sum + pair.events, 0),
    top: top.map((pair) => [
      pair.actor1_country.slice(0, 12),
      pair.actor2_country.slice(0, 12),
      pair.events,
      pair.articles,
      Math.round((100 * pair.tone_sum) / pair.events) / 100,
    ]),
  };
}

export function headline(facts: readonly Json[]): Headline | undefined {
  const chosen = latestBusyDay(facts as readonly DayFacts[]);
  if (!chosen?.top.length) return undefined;
  return {
    title: `Busiest pairs on ${chosen.day} (tone is that of the articles, not one country's view of another)`,
    columns: ['actor1_country', 'actor2_country', 'events', 'articles', 'avg_tone'],
    rows: chosen.top,
  };
}
