import type { PageData } from '../page-data.ts';
import { button, type Child, h } from './dom.ts';
import type { Section } from './section.ts';
import { goTo } from './selection.ts';
import { timeText } from './wording.ts';

export function masthead({ datasets, writtenAt }: PageData, sections: readonly Section[]): Child {
  const synthetic = datasets.filter((dataset) => dataset.synthetic).map(({ name }) => name);
  const which =
    synthetic.length === datasets.length ? 'Everything on this page is' : `The data of ${synthetic.join(', ')} is`;
  return [
    h(
      'header',
      {},
      h('h1', {}, 'fanlake'),
      h(
        'nav',
        { 'aria-label': 'Sections' },
        sections.map(({ id, label }) => button(id, label, () => goTo(id))),
      ),
      h('p', {}, `As of ${timeText(writtenAt)}`),
    ),
    synthetic.length > 0 &&
      h(
        'p',
        { class: 'synthetic', role: 'note' },
        h('strong', {}, 'Synthetic data. '),
        `${which} generated, and says nothing about any real country, event or person.`,
      ),
  ];
}

export function emptyLake(): HTMLElement {
  return h(
    'section',
    {},
    h('h2', {}, 'This lake has no tables yet'),
    h('p', { class: 'introduction' }, 'Run a job and write this page again, or look at generated samples first.'),
    h('pre', {}, 'fanlake run country-tone --from 2019-12 --to 2019-12\nfanlake dashboard\n\nfanlake demo all'),
  );
}

export function footer(page: PageData): HTMLElement {
  const leftOut = [
    ...page.leftOut,
    page.tone.length > 0 && 'The count of conflict events, which fanlake query tone gives.',
    page.shifts.some(({ stories }) => stories.length > 0) &&
      'All stories but the first few of each shift, which fanlake query stories gives.',
    page.events.length > 0 && 'Single events, and those that name no place, which fanlake sql gives.',
    page.themes.length > 0 && 'The people, organizations and sources of articles, which fanlake query articles gives.',
    page.quakes.length > 0 &&
      'The numbers of the alerted phones. Their positions are on the map, where a dot may be one phone.',
    page.logs.length > 0 && 'All but the busiest clients and repositories of the logs.',
    page.activity.length > 0 && 'The single sessions of user-activity, and its totals by person and by IP address.',
    page.runs.length > 0 && 'Older runs and samples of rejected rows, which fanlake status gives.',
  ].filter((item) => item !== false);
  const gdelt = page.datasets.filter(({ isGdelt }) => isGdelt);
  const link = h('a', { href: 'https://www.gdeltproject.org/', rel: 'noreferrer' }, 'the GDELT Project');
  const credit = gdelt.some(({ synthetic }) => !synthetic)
    ? ['News events are from ', link, '. ']
    : ['Real news events come from ', link, '; this page has none of them. '];
  const own = page.datasets.filter(({ isOwn, headline }) => isOwn && headline).map(({ name }) => name);
  return h(
    'footer',
    {},
    own.length > 0 &&
      h(
        'div',
        { id: 'own-rows' },
        h('h2', {}, 'Before you pass this page on'),
        h('p', {}, `It holds rows of ${own.join(', ')}, with whatever private values they have.`),
      ),
    h(
      'div',
      {},
      h('h2', {}, 'Sources and method'),
      h(
        'p',
        {},
        credit,
        'GDELT reads news by machine and makes mistakes, and its sources change over time. An event’s tone is the mean over the articles that told of it in the first 15 minutes.',
      ),
      h(
        'p',
        {},
        'All days are UTC. Months and years weigh each day by its events or articles. News of an earlier event adds a few rows to that event’s day, so the page opens on the days that have files of their own.',
      ),
      h(
        'p',
        {},
        'Maps from the US Census Bureau and Natural Earth, which draws borders by who holds the land, not by right. Drawn with Observable Plot.',
      ),
    ),
    leftOut.length > 0 &&
      h(
        'div',
        { id: 'left-out' },
        h('h2', {}, 'What this page leaves out'),
        h(
          'ul',
          {},
          leftOut.map((item) => h('li', {}, item)),
        ),
      ),
  );
}
