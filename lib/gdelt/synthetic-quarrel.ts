import { type Action, type Country, countryAt } from './synthetic-world.ts';

/** The demo's story: on the last day of its samples, two friendly countries fall out over a game that never was. */

export type QuarrelArticle = { url: string; pair: [Country, Country]; action: Action; tone: number; articles: number };

const DAY = Date.UTC(2024, 2, 7);
const PAIR: [Country, Country] = [countryAt('JPN'), countryAt('AUS')];
const HOUR_MS = 3_600_000;
const SLOT_MS = HOUR_MS / 4;

/** The hour when each breaks, the end of its URL (which is also its title), its type, tone and count of articles. */
const HEADLINES: readonly [number, string, Action, number, number][] = [
  [5, 'robot-football-final-ends-in-uproar', ['111', 3, -2], -7, 9],
  [7, 'japan-says-the-winning-robot-goalkeeper-had-three-arms', ['112', 3, -2], -9, 12],
  [9, 'japan-demands-a-replay-of-the-robot-final', ['100', 3, -5], -7.5, 8],
  [11, 'robot-football-fans-march-on-the-embassy', ['141', 3, -6.5], -8, 11],
  [13, 'japan-turns-down-a-shared-robot-trophy', ['120', 3, -4], -8.5, 7],
  [15, 'japan-threatens-to-leave-the-robot-league', ['130', 3, -4.4], -9.5, 10],
  [18, 'talks-on-a-robot-rematch-break-down', ['164', 4, -7], -10, 9],
];

/** A headline runs in one outlet after another, a slot apart. The first is the most quoted. */
const OUTLETS = ['daily-invention', 'fiction-times', 'made-up-post', 'pretend-herald'];

export function quarrelArticlesAt(time: number): QuarrelArticle[] {
  return HEADLINES.flatMap(([hour, slug, action, tone, articles]) => {
    const rank = (time - DAY - hour * HOUR_MS) / SLOT_MS;
    const outlet = OUTLETS[rank];
    if (!outlet) return [];
    const url = `https://${outlet}.example/${slug}`;
    return {
      url,
      pair: PAIR,
      action,
      tone: tone + rank / 4,
      articles: rank === 0 ? articles : Math.ceil(articles / 3),
    };
  });
}
