import { pairDayKey, type Shift, type Shifts, type Story } from '../page-data.ts';
import { type Child, h } from './dom.ts';
import { command, figure, message } from './figures.ts';
import { syntheticMark } from './section.ts';
import type { ToneData } from './tone-choice.ts';
import { periodText, plural, shellWord, signed, smallPercent } from './wording.ts';

export const pairText = ({ nameOf }: ToneData, shift: Shift): string =>
  `${nameOf(shift.actor1_country)} → ${nameOf(shift.actor2_country)}`;

/** `Tone fell`, or `Share of events rose`. */
export const changeText = ({ measure, usual, value }: Shift): string =>
  `${measure === 'tone' ? 'Tone' : 'Share of events'} ${value < usual ? 'fell' : 'rose'}`;

export const measureText = ({ measure }: Shift, value: number): string =>
  measure === 'tone' ? signed(value) : smallPercent(value);

/** What was unusual about a pair on the day of `shift`, and the articles behind it. */
export function storyPanel(data: ToneData, shifts: Shifts, shift: Shift): HTMLElement {
  const key = pairDayKey(shift);
  const changes = shifts.rows
    .filter((row) => pairDayKey(row) === key)
    .map((row) => `${changeText(row)} to ${measureText(row, row.value)}, from a usual ${measureText(row, row.usual)}.`);
  const stories = shifts.stories.find(([other]) => other === key)?.[1];
  const pair = shellWord(`${shift.actor1_country},${shift.actor2_country}`);
  const days = `--from ${shift.day} --to ${shift.day}`;
  const name = (shifts.storySource ?? 'events') === 'events' ? '' : ` --name ${shifts.storySource}`;
  const panel = figure(
    [`${pairText(data, shift)} on ${periodText(shift.day)}`, syntheticMark(data.page.datasets, shifts.dataset)],
    changes.join(' '),
    stories?.length
      ? h('ol', {}, stories.map(storyItem))
      : shifts.storySource && !stories
        ? message('Its stories did not fit this page.')
        : message(
            'The lake has no links for this pair and day. Load them with: ',
            h('code', {}, `fanlake run events ${days}`),
          ),
    stories?.length && stories.every(({ title }) => !title)
      ? h('p', { class: 'command' }, 'For the titles: ', h('code', {}, `fanlake run articles ${days}`))
      : false,
    command(`fanlake query stories --pair ${pair} --day ${shift.day}${name}`),
  );
  panel.classList.add('stories');
  return panel;
}

function storyItem({ url, title, events, articles, avg_tone, event }: Story): Child {
  const address = webAddress(url);
  // In an element of its own, a title that runs from right to left cannot reorder the text around it.
  const label = h('bdi', {}, title ?? url);
  const facts = [
    address?.hostname,
    event,
    `tone ${signed(avg_tone)}`,
    plural(events, 'event'),
    plural(articles, 'article'),
  ];
  return h(
    'li',
    {},
    address ? h('a', { href: address.href, target: '_blank', rel: 'noopener noreferrer' }, label) : label,
    h(
      'p',
      {},
      facts.flatMap((fact) => (fact ? h('span', {}, fact) : [])),
    ),
  );
}

/** GDELT's URLs come from the open web, and only those of http and https may become links. */
function webAddress(text: string): URL | undefined {
  try {
    const url = new URL(text);
    return url.protocol === 'http:' || url.protocol === 'https:' ? url : undefined;
  } catch {
    return undefined;
  }
}

/** On a narrow screen, the stories of what was just chosen lie below the fold. */
export function revealStories(section: string): void {
  document.querySelector(`#${section} .stories`)?.scrollIntoView({ block: 'nearest' });
}
