import { beforeAll, expect, test } from 'vitest';
import { JOB_NAMES } from '../../lib/jobs/registry.ts';
import { querySectors, queryTone, sql } from '../../lib/query/index.ts';
import { lastingFolders, runSample } from '../support/small-lakes.ts';
import { about, barsOf, browserForFile, dotsOf, drawn, numberIn, pageOf, rowsOf } from './page.ts';

const folder = lastingFolders();
const open = browserForFile();
const lake = folder();
const SAMPLE_DAYS = { lake, from: '2024-02-23', to: '2024-03-07' };
const SCALES = { 'country-tone': 1, 'sector-trends': 0.6 };
let url;

beforeAll(async () => {
  for (const job of JOB_NAMES)
    await runSample(folder(), job, SCALES[job] ?? 0.05, { lake, name: job, synthetic: true });
  url = await pageOf(lake);
});

const ask = async (text) => (await sql(text, { lake })).rows;
const firstDay = (period) => `${period}-01-01`.slice(0, 10);

test('the page has every section, credits GDELT, says what tone is and marks the data as synthetic', async () => {
  const page = await open(url);
  const sections = await page.locator('section').evaluateAll((all) => all.map(({ id }) => id));
  expect(sections.join(' ')).toBe('shifts tone world movers events themes sectors quake logs activity coverage runs');
  for (const id of sections) expect(await page.locator(`#${id} .synthetic-mark`).count(), id).toBeGreaterThan(0);
  expect(await page.getByRole('link', { name: 'the GDELT Project' }).getAttribute('href')).toBe(
    'https://www.gdeltproject.org/',
  );
  expect(await page.textContent('#tone')).toContain('not one country’s opinion of another');
});

test("it opens on the days that have files, not on the late events' earlier year", async () => {
  const page = await open(url);
  expect([await page.inputValue('[name=from]'), await page.inputValue('[name=to]')]).toEqual([
    '2024-02-23',
    '2024-03-07',
  ]);
  await page.selectOption('[name=period]', { label: 'Everything, with late events' });
  expect(await page.inputValue('[name=from]')).toBe('2023-02-23');
});

test.each([
  ['day', 'events', 'Average tone', 'avg_tone'],
  ['month', 'events', 'Average tone', 'avg_tone'],
  ['month', 'articles', 'Tone weighted by articles', 'weighted_tone'],
  ['year', 'articles', 'Tone weighted by articles', 'weighted_tone'],
])("by %s and %s, both directions are drawn at the query's values", async (by, weight, label, column) => {
  const page = await open(url);
  for (const [name, value] of Object.entries({ a: 'FRA', b: 'ARG', by, weight }))
    await page.selectOption(`#tone [name=${name}]`, value);
  for (const pair of [
    ['France', 'Argentina'],
    ['Argentina', 'France'],
  ]) {
    const { rows } = await queryTone({ ...SAMPLE_DAYS, pair, by });
    expect(rows.length).toBeGreaterThan(0);
    expect(await dotsOf(page, `${label}, ${pair.join(' → ')}`)).toMatchObject(
      rows.map((row) => ({ day: firstDay(row.period), value: about(row[column], 3) })),
    );
    expect(await barsOf(page, `Articles, ${pair.join(' → ')}`, 'volumes')).toEqual(
      rows.map(({ articles }) => about(articles, 1)),
    );
  }
});

test('a day with no files is a band and a break in the line, and a thin day is hollow', async () => {
  const page = await open(`${url}#a=USA&b=CHN`);
  const label = 'Average tone, United States → China';
  const chart = page.getByRole('img', { name: label });
  const bands = await chart.evaluate((svg) =>
    [...svg.querySelectorAll('.gaps rect')].map(({ x, width }) =>
      svg
        .scale('x')
        .invert(x.baseVal.value + width.baseVal.value * 0.75)
        .toISOString()
        .slice(0, 10),
    ),
  );
  expect(bands).toEqual(['2024-02-27']);
  expect((await chart.locator('.trend path').getAttribute('d')).match(/M/g)).toHaveLength(2);
  const hollow = (await dotsOf(page, label)).filter(({ isHollow, day }) => isHollow && day !== '2024-02-27');
  expect(hollow).toMatchObject([{ day: '2024-03-04' }]);
});

test("the map and its list have the query's tone, and a click shows that pair", async () => {
  const page = await open(`${url}#a=FRA`);
  await page.selectOption('[name=side]', 'out');
  const rows = (await queryTone({ ...SAMPLE_DAYS, country: 'FRA', by: 'year' })).rows.filter(
    (row) => row.actor1_country === 'FRA' && row.actor2_country !== 'FRA',
  );
  const listed = await rowsOf(page, 'Other countries');
  expect(listed.map(([, events]) => numberIn(events))).toEqual(rows.map(({ events }) => events).sort((a, b) => b - a));
  // Romania is ROM in the data and 642 on the map.
  for (const [code, name] of [
    ['ROM', 'Romania'],
    ['BRA', 'Brazil'],
  ]) {
    const { avg_tone } = rows.find((row) => row.actor2_country === code);
    const title = await page.locator('#world path', { hasText: `${name}:` }).textContent();
    expect(numberIn(title.split(' ')[1])).toEqual(about(avg_tone, 2));
  }
  await page.locator('#world path', { hasText: 'Brazil:' }).click();
  expect(await page.inputValue('#tone [name=b]')).toBe('BRA');
});

test('the pair that fell most is the one that SQL finds', async () => {
  const half = (days) => `sum(avg_tone * events) FILTER (${days}) / sum(events) FILTER (${days})`;
  const [fallen] = await ask(`
    SELECT least(actor1_country, actor2_country) AS a, greatest(actor1_country, actor2_country) AS b,
      ${half("day >= '2024-03-01'")} - ${half("day < '2024-03-01'")} AS change
    FROM country_tone_pairs WHERE day >= '2024-02-23' AND a < b GROUP BY a, b HAVING sum(events) > 200 ORDER BY change LIMIT 1`);
  const page = await open(url);
  const [first] = await rowsOf(page, 'Turned more negative');
  expect(numberIn(first.at(-1))).toEqual(about(fallen.change, 2));
  await page.getByRole('button', { name: first[0] }).click();
  expect([await page.inputValue('#tone [name=a]'), await page.inputValue('[name=b]')].sort()).toEqual([
    fallen.a,
    fallen.b,
  ]);
});

test("a state's shares and monthly trends are the query's", async () => {
  const page = await open(url);
  await page.locator('#sectors path', { hasText: 'Texas:' }).click();
  await page.selectOption('[name=sector]', 'GOV');
  await page.selectOption('[name=sector-by]', 'month');
  const whole = (await querySectors({ lake, state: 'TX', by: 'year' })).rows.sort(
    (a, b) => b.impact_share - a.impact_share,
  );
  for (const share of ['impact_share', 'confidence_share']) {
    const bars = await barsOf(page, 'Each sector’s share of impact and of confidence', share, 'x');
    expect(bars).toEqual(whole.map((row) => about(row[share], 4)));
  }
  const { rows } = await querySectors({ lake, state: 'TX', sector: 'GOV', by: 'month' });
  expect(rows).toHaveLength(2);
  expect(await dotsOf(page, 'Share of impact, Government')).toMatchObject(
    rows.map((row) => ({ value: about(row.impact_share, 4) })),
  );
  const title = await page.locator('#sectors path', { hasText: 'Texas:' }).textContent();
  expect(numberIn(title.split(' ')[1])).toEqual(
    about(100 * whole.find(({ sector }) => sector === 'GOV').impact_share, 1),
  );
});

test("every alerted phone is drawn inside the circle, at its distance from the circle's centre", async () => {
  const page = await open(url);
  const dots = await page.locator('#quake svg').evaluate((map) => {
    const { x, y, width } = map.querySelector('.radius path').getBBox();
    return [...map.querySelectorAll('.phones circle')].map(({ cx, cy, textContent }) => ({
      km: (500 * Math.hypot(cx.baseVal.value - x - width / 2, cy.baseVal.value - y - width / 2)) / (width / 2),
      told: /: ([\d,]+) phones?, ([\d.]+) km/.exec(textContent).slice(1),
    }));
  });
  const [{ phones }] = await ask('SELECT count(*) AS phones FROM tsunami_alert_alerts');
  expect(dots.reduce((sum, { told }) => sum + numberIn(told[0]), 0)).toBe(phones);
  expect(dots.filter(({ km, told }) => km > 501 || Math.abs(km - numberIn(told[1])) > 1)).toEqual([]);
});

test('the summaries of logs and activity, the calendar and the runs are those of the lake', async () => {
  const page = await open(url);
  const levels = await ask('FROM crawler_logs_levels ORDER BY lines DESC');
  expect((await rowsOf(page, 'Lines by level')).map(([level, lines]) => ({ level, lines: numberIn(lines) }))).toEqual(
    levels,
  );
  await page.click('#activity summary');
  const days = await ask('SELECT day, sessions FROM user_activity_by_day ORDER BY day');
  expect(
    (await rowsOf(page, 'Sessions by day')).map(([day, sessions]) => ({ day, sessions: numberIn(sessions) })),
  ).toEqual(days);
  const daysLike = (look) => page.locator(`.month .${look}`).allTextContents();
  expect([await daysLike('no-files'), await daysLike('some'), (await daysLike('whole')).length]).toEqual([
    ['27'],
    ['4'],
    12,
  ]);
  expect((await rowsOf(page, 'Recent runs')).map(([status, name]) => `${status} ${name}`)).toEqual(
    JOB_NAMES.map((job) => `complete ${job}`).reverse(),
  );
});

test('the selection survives a reload and follows Back, and nonsense in the URL gives the defaults', async () => {
  const page = await open(url);
  const usual = await page.textContent('#tone .content');
  await page.selectOption('#world [name=a]', 'JPN');
  await page.fill('[name=from]', '2024-03-01');
  await page.selectOption('[name=state]', 'NY');
  const chosen = await page.locator('.content').allTextContents();
  expect(chosen[1]).toContain('1 Mar to 7 Mar 2024');
  await page.reload();
  await drawn(page);
  expect(await page.locator('.content').allTextContents()).toEqual(chosen);
  await page.goBack();
  await expect.poll(() => page.inputValue('[name=state]')).toBe('');

  const other = await open(
    `${url}#a=__proto__&b=%3Cb%3E&by=week&from=2024-13-01&to=9999-01-01&measure=constructor&dataset=%`,
  );
  expect(await other.textContent('#tone .content')).toBe(usual);
});

test('the keyboard reaches the menu, the selectors and the numbers, and keeps its place', async () => {
  const page = await open(url);
  const focused = () => page.evaluate(() => document.activeElement.dataset.key);
  for (const key of ['Tab', 'Tab', 'Enter', 'Tab']) await page.keyboard.press(key);
  expect(await focused()).toBe('a');
  await page.keyboard.type('Fra');
  await page.keyboard.press('Tab');
  await page.keyboard.type('Arg');
  expect([await focused(), await page.textContent('#tone h3 span')]).toEqual(['b', 'France → Argentina']);

  await page.focus('[name=from]');
  await page.keyboard.type('03022024');
  await page.focus('[name=weight]');
  for (const key of ['Tab', 'Enter', 'Shift+Tab', 'ArrowDown']) await page.keyboard.press(key);
  const { rows } = await queryTone({ ...SAMPLE_DAYS, from: '2024-03-02', pair: 'FRA,ARG' });
  const shown = await rowsOf(page, 'France → Argentina');
  expect(shown.map((cells) => [cells[0], numberIn(cells.at(-1))])).toEqual(
    rows.map((row) => [row.period, about(row.weighted_tone, 2)]),
  );
});

test.each([320, 390, 800])(
  'at %i pixels nothing but a table scrolls sideways, and charts are drawn to size',
  async (width) => {
    const page = await open(url);
    await page.setViewportSize({ width, height: 800 });
    for (const summary of await page.locator('summary').all()) await summary.press('Enter');
    const misfits = () =>
      page.evaluate(() => [
        ...(document.documentElement.scrollWidth > innerWidth ? ['the page'] : []),
        ...[...document.querySelectorAll('main figure > svg, .panels svg')]
          .filter((svg) => Math.abs(svg.getBoundingClientRect().width - svg.width.baseVal.value) > 2)
          .map((svg) => svg.ariaLabel),
      ]);
    await expect.poll(misfits, { timeout: 20_000 }).toEqual([]);
  },
);
