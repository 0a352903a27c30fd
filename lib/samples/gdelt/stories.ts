import { type Action, COUNTRIES, type Country, countryAt } from './world.ts';

/** What the full-size samples have beside their everyday news. None of it happened. */

/** An article that gives `events` equal events. The end of its URL is also its title. */
export interface StoryArticle {
  url: string;
  first: string;
  /** Empty for an event within one country. */
  second: string;
  place: Country;
  action: Action;
  tone: number;
  articles: number;
  events: number;
}

/** The demo's story: on its last day, two friendly countries fall out over a game. */
const DAY = Date.UTC(2024, 2, 7);
const PAIR = { first: 'JPN', second: 'AUS', place: countryAt('AUS') };
const HOUR_MS = 3_600_000;
const SLOT_MS = HOUR_MS / 4;

/** The hour when each breaks, its title, type, tone and count of articles. */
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

const PROTEST: Action = ['141', 3, -6.5];
const CLASH: Action = ['190', 4, -10];

export function storiesAt(time: number, random: () => number): StoryArticle[] {
  return [...quarrelAt(time), unrestAt(time, random)];
}

/** A protest or a clash in every slot. Countries have them by their rank alone, so that it says nothing of any. */
function unrestAt(time: number, random: () => number): StoryArticle {
  const isProtest = random() < 0.6;
  const rank = Math.floor(random() ** 2 * COUNTRIES.length) * (isProtest ? 7 : 11) + 5;
  const place = COUNTRIES[rank % COUNTRIES.length] as Country;
  const url = `https://synthetic.example/a-made-up-${isProtest ? 'protest' : 'clash'}-${time / SLOT_MS}`;
  const action = isProtest ? PROTEST : CLASH;
  return { url, first: place.code, second: '', place, action, tone: -3 - 4 * random(), articles: 2, events: 1 };
}

function quarrelAt(time: number): StoryArticle[] {
  return HEADLINES.flatMap(([hour, slug, action, tone, articles]) => {
    const rank = (time - DAY - hour * HOUR_MS) / SLOT_MS;
    const outlet = OUTLETS[rank];
    if (!outlet) return [];
    const url = `https://${outlet}.example/${slug}`;
    return {
      url,
      ...PAIR,
      events: 4,
      action,
      tone: tone + rank / 4,
      articles: rank === 0 ? articles : Math.ceil(articles / 3),
    };
  });
}
