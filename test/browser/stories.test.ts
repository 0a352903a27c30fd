import { beforeAll, expect, test } from 'vitest';
import { queryArticles, queryEvents, queryShifts, queryStories } from '../../lib/query/index.ts';
import { DAYS, LINKS, loadStory, MARKUP } from '../dashboard/story-lake.ts';
import { lastingFolders } from '../support/small-lakes.ts';
import { about, browserForFile, dotsOf, numberIn, pageOf, rowsOf } from './page.ts';

const folder = lastingFolders();
const open = browserForFile();
const lake = folder();
let url;

beforeAll(async () => {
  await loadStory(folder, lake, ['country-tone', 'events', 'articles']);
  url = await pageOf(lake);
});

const storiesIn = (page, section) =>
  page.locator(`#${section} .stories li`).evaluateAll((items) =>
    items.map((item) => ({
      text: item.querySelector('bdi').textContent,
      link: item.querySelector('a')?.href,
      facts: [...item.querySelectorAll('span')].map(({ textContent }) => textContent),
    })),
  );

test("it opens with the query's shifts, the stories of the strongest, and that pair's chart", async () => {
  const page = await open(url);
  expect(await page.locator('section').first().getAttribute('id')).toBe('shifts');
  const { rows } = await queryShifts({ lake });
  expect(rows).toHaveLength(1);
  expect((await rowsOf(page, 'Shifts')).map(([pair, ...numbers]) => [pair, ...numbers.map(numberIn)])).toEqual(
    rows.map(({ usual, value, score }) => [
      'France → ArgentinaTone fell',
      about(usual, 2),
      about(value, 2),
      about(score, 1),
    ]),
  );
  const stories = (await queryStories({ lake, pair: 'FRA,ARG', day: DAYS[11] })).rows;
  expect(await storiesIn(page, 'shifts')).toMatchObject(
    stories.map(({ title, url, event, articles }) => ({
      text: title ?? url,
      facts: expect.arrayContaining([event, `${articles} articles`]),
    })),
  );
  expect(await page.textContent('#tone h3')).toBe('France → Argentina');
});

test('only http and https become links, and a title with markup stays text', async () => {
  const page = await open(url);
  expect(await storiesIn(page, 'shifts')).toMatchObject([
    { text: MARKUP, link: new URL(LINKS[0]).href },
    { text: 'A script', link: undefined },
    { text: LINKS[2], link: undefined },
    { text: LINKS[3], link: LINKS[3] },
    { text: LINKS[4], link: undefined },
  ]);
  expect(await page.locator('img, .stories b, .stories a:not([rel~=noreferrer])').count()).toBe(0);
});

test('on a phone, choosing a shift of an earlier day brings its stories into view, and the charts follow', async () => {
  const page = await open(url, 390);
  await page.setViewportSize({ width: 390, height: 500 });
  await page.selectOption('[name=shift-day]', 'all');
  await page.locator('#shifts').getByRole('button', { name: 'Peru → Chile' }).click();
  expect(await storiesIn(page, 'shifts')).toMatchObject([{ text: `Peru on ${DAYS[9]}` }]);
  expect((await page.locator('#shifts .stories li').boundingBox()).y).toBeLessThan(480);
  expect(await page.textContent('#tone h3')).toBe('Peru → Chile');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(390);
});

test("a marked day on a pair's chart shows its stories on a click, and by the keyboard", async () => {
  const page = await open(`${url}#a=PER&b=CHL`);
  const ring = page.locator('#tone .choosable circle');
  const dot = page.locator('#tone .points circle').nth(9);
  for (const axis of ['cx', 'cy']) expect(await ring.getAttribute(axis)).toBe(await dot.getAttribute(axis));
  expect(await storiesIn(page, 'tone')).toEqual([]);
  await ring.hover();
  await page.waitForSelector('#tone [aria-label=tip] text');
  await ring.click();
  expect(await storiesIn(page, 'tone')).toMatchObject([{ link: `https://peru.example/${DAYS[9]}` }]);
  await page.getByRole('button', { name: '10 Dec 2019' }).press('Enter');
  expect(await storiesIn(page, 'tone')).toEqual([]);
  await page.keyboard.press('Enter');
  expect(await storiesIn(page, 'tone')).toHaveLength(1);
});

test("protests and conflict by country are the query's shares, under the names of FIPS codes", async () => {
  const page = await open(url);
  await page.locator('#events path', { hasText: 'France:' }).click({ force: true, position: await insideFrance(page) });
  const { rows } = await queryEvents({ lake, country: 'France', type: 'protest' });
  expect(await dotsOf(page, 'Protest as a share of events, France')).toMatchObject(
    rows.map(({ period, share }) => ({ day: period, value: about(share, 4) })),
  );
  const types = (await queryEvents({ lake, country: 'France', by: 'year' })).rows.sort((a, b) => b.events - a.events);
  expect(await rowsOf(page, 'Types of event')).toEqual(types.map(({ event, events }) => [event, String(events)]));

  await page.selectOption('[name=type]', 'conflict');
  const conflict = (await queryEvents({ lake, type: 'conflict', by: 'year' })).rows;
  const sumOf = (fips, column) =>
    conflict.filter((row) => row.country === fips).reduce((sum, row) => sum + row[column], 0);
  expect((await rowsOf(page, 'Countries')).map(([name, ...numbers]) => [name, ...numbers.map(numberIn)])).toEqual(
    Object.entries({ France: 'FR', China: 'CH' }).map(([name, fips]) => [
      name,
      sumOf(fips, 'events'),
      about(100 * sumOf(fips, 'share'), 1),
    ]),
  );
});

/** With French Guiana, the middle of France's box is in the sea. */
async function insideFrance(page) {
  const { width } = await page.locator('#events path', { hasText: 'France:' }).boundingBox();
  return { x: width - 14, y: 10 };
}

test("themes are the query's shares of all articles, and the one that rose most comes first", async () => {
  const page = await open(url);
  expect(await rowsOf(page, 'Themes')).toEqual([['PROTEST', '25.0%', '75.0%']]);
  for (const theme of ['PROTEST', 'TAX_FNCACT']) {
    if (theme !== 'PROTEST') await page.selectOption('[name=theme]', theme);
    const { rows } = await queryArticles({ lake, theme });
    expect(rows).toHaveLength(4);
    expect(await dotsOf(page, `${theme} as a share of articles`)).toMatchObject(
      rows.map(({ period, share }) => ({ day: period, value: about(share, 4) })),
    );
  }
});

test('a lake without events says how to load the stories', async () => {
  const bare = folder();
  await loadStory(folder, bare, ['country-tone']);
  const page = await open(await pageOf(bare));
  expect(await page.textContent('#shifts .stories')).toContain(
    `fanlake run events --from ${DAYS[11]} --to ${DAYS[11]}`,
  );
});
