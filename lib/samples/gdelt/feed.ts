import { type Sampler, seededRandom } from '../../contracts/sample.ts';
import { zipOf } from '../../formats/packing/zip-writer.ts';
import { DAY_MS } from '../../formats/text/day.ts';
import { type SyntheticSlot, stampOf, storyEvents, syntheticEvents, syntheticMentions } from './rows.ts';

const FIRST_DAY = Date.UTC(2024, 1, 23);
const DAYS = 14;
const SLOTS_A_DAY = 96;
/** As in the real feed, there are gaps: one day has no files, and another has few. */
const MISSING_DAY = 4;
const THIN_DAY = 10;
/** How far back mentions reach. */
const RECENT_SLOTS = 24;

type Slot = SyntheticSlot & { stories: string[] };

/** Zips of a made-up feed: two weeks at scale 1. Smaller samples lack the demo's stories. */
export function syntheticFeed(settings: { rows: number; pairShare: number; mentions?: boolean }): Sampler {
  return ({ seed, scale }) => {
    const random = seededRandom(seed);
    const slots = slotsOf(Math.max(1, Math.round(DAYS * SLOTS_A_DAY * scale)), settings.rows, scale >= 1);
    const files = slots.flatMap((slot, index) => {
      const everyday = syntheticEvents(random, { ...slot, pairShare: settings.pairShare });
      const events = zipped(slot, 'export', everyday + slot.stories.join(''));
      if (!settings.mentions) return [events];
      const recent = slots.slice(Math.max(0, index - RECENT_SLOTS), index + 1);
      return [events, zipped(slot, 'mentions', syntheticMentions(random, recent, 2 * slot.rows))];
    });
    return { files, options: {} };
  };
}

/** The demo's events. Its mentions and articles are derived from them. */
export const syntheticEventFeed: Sampler = syntheticFeed({ rows: 50, pairShare: 0.9 });

function slotsOf(count: number, meanRows: number, hasStories: boolean): Slot[] {
  const slots: Slot[] = [];
  let firstId = 1_000_000_000;
  for (let index = 0; index < count; index++) {
    const days = index / SLOTS_A_DAY;
    if (Math.floor(days) === MISSING_DAY || (Math.floor(days) === THIN_DAY && days % 1 >= 0.3)) continue;
    const time = FIRST_DAY + index * (DAY_MS / SLOTS_A_DAY);
    const weekend = new Date(time).getUTCDay() % 6 === 0;
    const rows = Math.round(meanRows * (weekend ? 0.75 : 1) * (1 - 0.3 * Math.cos(2 * Math.PI * days)));
    const stories = hasStories ? storyEvents(time, firstId + rows) : [];
    slots.push({ time, firstId, rows, stories, progress: (days / DAYS) % 1 });
    firstId += rows + stories.length;
  }
  return slots;
}

function zipped({ time }: SyntheticSlot, kind: string, text: string) {
  const name = `${stampOf(time)}.${kind}.CSV`;
  return { name: `${name}.zip`, bytes: zipOf(name, Buffer.from(text)) };
}
