import type { PackedSeries, PageData } from '../page-data.ts';
import { activitySection } from './activity-section.ts';
import { calendarSection } from './calendar-section.ts';
import { embedded, h, nodesOf } from './dom.ts';
import { eventSection } from './event-section.ts';
import { emptyLake, footer, masthead } from './header-and-footer.ts';
import { logSection } from './log-section.ts';
import { moversSection } from './movers-section.ts';
import { pairSection } from './pair-section.ts';
import { quakeSection } from './quake-section.ts';
import { runSection } from './run-section.ts';
import { mount, type Section } from './section.ts';
import { sectorSection } from './sector-section.ts';
import { unpackSeries } from './series.ts';
import { shiftSection } from './shift-section.ts';
import { themeSection } from './theme-section.ts';
import { hatching } from './time-marks.ts';
import { worldSection } from './world-section.ts';

async function sectionsOf(page: PageData): Promise<Section[]> {
  const unpack = (packed: PackedSeries) =>
    unpackSeries(packed, page.datasets.find(({ name }) => name === packed.dataset)?.coverage ?? []);
  const [all = [], events = [], themes = [], sectors = []] = await Promise.all(
    [page.tone, page.events, page.themes, page.sectors].map((packed) => Promise.all(packed.map(unpack))),
  );
  const names = new Map(page.countries.map(({ code, name }) => [code, name]));
  const tone = { page, all, nameOf: (code: string) => names.get(code) ?? code };
  return [
    ...(all.length > 0 ? [shiftSection(tone), pairSection(tone), worldSection(tone), moversSection(tone)] : []),
    events.length > 0 && eventSection(page, events),
    themes.length > 0 && themeSection(page, themes),
    sectors.length > 0 && sectorSection(page, sectors),
    page.quakes.length > 0 && quakeSection(page),
    page.logs.length > 0 && logSection(page),
    page.activity.length > 0 && activitySection(page),
    page.datasets.some(({ coverage }) => coverage.length > 0) && calendarSection(page),
    page.runs.length + page.datasets.length > 0 && runSection(page),
  ].filter((section) => section !== false);
}

async function showPage(): Promise<void> {
  const page = embedded<PageData>('page');
  const sections = await sectionsOf(page);
  const main = h('main', {}, page.datasets.length === 0 && emptyLake());
  document
    .querySelector('.waiting')
    ?.replaceWith(...nodesOf([hatching(), masthead(page, sections), main, footer(page)]));
  for (const section of sections) mount(section, main);
  document.body.removeAttribute('aria-busy');
}

showPage().catch((error: unknown) => {
  document.body.prepend(
    h(
      'p',
      { class: 'waiting', role: 'alert' },
      `This page could not be drawn (${error}). Try a newer browser, or write the page again.`,
    ),
  );
  throw error;
});
