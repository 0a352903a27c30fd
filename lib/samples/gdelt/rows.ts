import { seededRandom } from '../../contracts/sample.ts';
import { DAY_MS } from '../../formats/text/day.ts';
import { storiesAt } from './stories.ts';
import { ACTIONS, ACTOR_TYPES, type Action, COUNTRIES, type Country, type Place, STATES, STORIES } from './world.ts';

type Random = () => number;

export interface SyntheticSlot {
  /** The slot's time, in milliseconds. */
  time: number;
  firstId: number;
  rows: number;
  /** From 0 to 1, how far the made-up stories have come. */
  progress: number;
  /** The share of rows with both countries. GDELT's own is the default. */
  pairShare?: number;
}

/** As in GDELT, a few rows in a hundred are about an earlier day. */
const LATE_SHARE = 0.026;
const DAYS_LATE = [1, 7, 30, 365];

export function stampOf(time: number): string {
  return new Date(time).toISOString().replace(/\D/g, '').slice(0, 14);
}

/** The lines of a made-up GDELT 2.0 events file, with consecutive ids. A real file has about 1,400. */
export function syntheticEvents(random: Random, slot: SyntheticSlot): string {
  const stamp = stampOf(slot.time);
  const [today, ...earlier] = [0, ...DAYS_LATE].map((late) => dateCells(slot.time - late * DAY_MS));
  let text = '';
  for (let id = slot.firstId; id < slot.firstId + slot.rows; id++) {
    const { first, second, tone, place, type } =
      random() < (slot.pairShare ?? 0.27) ? abroad(random, slot) : atHome(random, slot);
    const felt = tone + 3 * (random() + random() + random() - 1.5);
    const friendliness = Math.min(0.999, Math.max(0, 0.55 + tone / 14 + (random() - 0.5) * 0.7));
    const articles = 1 + Math.floor(random() ** 2 * 10);
    const geo = geoCells(place, random);
    const date = (random() < LATE_SHARE ? pick(earlier, random()) : today) as string;
    const url = `https://synthetic.example/${stamp}/a-made-up-story-${id >>> 2}`;
    text += eventLine({
      id,
      date,
      first,
      second,
      type,
      action: pick(ACTIONS, friendliness),
      articles,
      tone: felt,
      geo,
      stamp,
      url,
    });
  }
  return text;
}

/** The lines that the demo's stories add to a slot, with ids from `firstId`. */
export function storyEvents(time: number, firstId: number): string[] {
  const random = seededRandom(time / 1000);
  const [stamp, date] = [stampOf(time), dateCells(time)];
  return storiesAt(time, random)
    .flatMap((article) => Array.from({ length: article.events }, () => article))
    .map((article, index) =>
      eventLine({ ...article, id: firstId + index, type: 'CVL', geo: geoCells(article.place, random), stamp, date }),
    );
}

/** The lines of a mentions file for the last of `slots`. Half are of its own events, and the rest of earlier ones. */
export function syntheticMentions(random: Random, slots: readonly SyntheticSlot[], rows: number): string {
  const stamps = slots.map(({ time }) => stampOf(time));
  let text = '';
  for (let row = 0; row < rows; row++) {
    const index = slots.length - 1 - (random() < 0.5 ? 0 : Math.floor(random() ** 2 * slots.length));
    const slot = slots[index] as SyntheticSlot;
    const id = slot.firstId + Math.floor(random() * slot.rows);
    const confidence = 10 * (1 + Math.floor(random() * 10));
    text +=
      `${id}\t${stamps[index]}\t${stamps.at(-1)}\t1\tsynthetic.example\thttps://synthetic.example/a-made-up-mention-${id}\t` +
      `1\t20\t-1\t45\t1\t${confidence}\t2400\t${(8 * random() - 5).toFixed(4)}\t\t\n`;
  }
  return text;
}

type Event = { first: string; second: string; tone: number; place: Place; type: string };

/** `date` and `geo` are several cells each. */
type Cells = Omit<Event, 'place'> &
  Record<'date' | 'geo' | 'stamp' | 'url', string> & { id: number; action: Action; articles: number };

function eventLine({ id, date, first, second, type, action, articles, tone, geo, stamp, url }: Cells): string {
  const [code, quadClass, goldstein] = action;
  return (
    `${id}\t${date}\t${actorCells(first, type)}\t${actorCells(second, '')}\t` +
    `1\t${code}\t${code.slice(0, 3)}\t${code.slice(0, 2)}\t${quadClass}\t${goldstein.toFixed(1)}\t` +
    `${articles}\t1\t${articles}\t${tone.toPrecision(15)}\t${geo}\t${second ? geo : '0\t\t\t\t\t\t\t'}\t${geo}\t` +
    `${stamp}\t${url}\n`
  );
}

function abroad(random: Random, { progress }: SyntheticSlot): Event {
  const story = pick(STORIES, random());
  const told = random() < 0.4 * story.heat(progress);
  const reversed = random() < 0.42;
  const [a, b]: Country[] = told ? story.pair : [pick(COUNTRIES, random() ** 3), pick(COUNTRIES, random() ** 1.3)];
  const [first, second] = (reversed ? [b, a] : [a, b]) as [Country, Country];
  const ofStory = told
    ? story
    : STORIES.find(({ pair }) => pair.includes(first) && pair.includes(second) && first !== second);
  const usual = 0.8 * (first.mood + second.mood) - 0.8 + 0.5 * Math.sin(7 * progress + first.lon);
  const tone = ofStory ? ofStory.tone(progress) + (first === ofStory.pair[0] ? 0.5 : -0.7) : usual;
  return { first: first.code, second: second.code, tone, place: second, type: random() < 0.4 ? 'GOV' : '' };
}

/** An event with one country, in a US state. Each state favours its own sectors, and they rise and fall. */
function atHome(random: Random, { progress }: SyntheticSlot): Event {
  const place = pick(STATES, random() ** 1.7);
  const share = random() < 0.3 ? (Math.abs(place.lon) % 9) / 9 : random() ** 1.8;
  const type = pick(ACTOR_TYPES, share);
  const rank = ACTOR_TYPES.indexOf(type);
  const tone =
    2.5 * Math.sin(rank * 1.9) + 4 * Math.cos(rank * 2.6) * (progress - 0.5) + 1.5 * Math.sin(place.lat + place.lon);
  return { first: 'USA', second: '', tone, place, type };
}

function pick<Item>(items: readonly Item[], share: number): Item {
  return items[Math.floor(share * items.length)] as Item;
}

function dateCells(time: number): string {
  const day = stampOf(time).slice(0, 8);
  const fraction = Number(day.slice(0, 4)) + ((Number(day.slice(4, 6)) - 1) * 30 + Number(day.slice(6))) / 365;
  return `${day}\t${day.slice(0, 6)}\t${day.slice(0, 4)}\t${fraction.toFixed(4)}`;
}

function actorCells(country: string, type: string): string {
  return `${country}${type}\t${country && 'SYNTHETIC'}\t${country}\t\t\t\t\t${type}\t\t`;
}

function geoCells({ geo, lat, lon }: Place, random: Random): string {
  const near = (degrees: number) => Math.round((degrees + random() - 0.5) * 100) / 100;
  return `4\tSynthetic City, ${geo}\t${geo.slice(0, 2)}\t${geo.padEnd(4, '0')}\t\t${near(lat)}\t${near(lon)}\t-1`;
}
