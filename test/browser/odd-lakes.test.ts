import { expect, test } from 'vitest';
import { queryTone } from '../../lib/query/index.ts';
import { describeRealData, realPath } from '../support/real-data.ts';
import { runHere } from '../support/run-here.ts';
import { eventFiles, lastingFolders, runFiles } from '../support/small-lakes.ts';
import { about, browserForFile, dotsOf, pageOf, rowsOf } from './page.ts';

const folder = lastingFolders();
const open = browserForFile();
const QUAKE = { at: '2015-01-20T12:00:00', epicentre: '35.5,144.5' };

test('markup in the data stays text', async () => {
  const lake = folder();
  const markup = '</script><img src=x onerror=alert(1)><!--';
  const file = '<img src=x onerror=alert(2)>.export.CSV';
  const pairs = eventFiles([
    ['2019-12-01', markup, '__proto__', 1, 1],
    ['2019-12-02', markup, '__proto__', 2, 1],
  ]);
  await runFiles(folder(), { ...pairs, [file]: '<html>An error page</html>' }, { lake });
  await runFiles(
    folder(),
    { 'moves.csv': `2015-01-04 17:10:52,834;${markup};35.6;144.4;1\n` },
    { job: 'tsunami-alert', options: QUAKE, lake },
  );

  const page = await open(await pageOf(lake));
  for (const summary of await page.locator('summary').all()) await summary.click();
  await page.locator('#tone .points circle').first().hover();
  expect(await page.locator('img').count()).toBe(0);
  expect(await page.textContent('#tone h3')).toBe(`${markup} → __proto__`);
  expect(await page.textContent('#tone code')).not.toContain('<');
  expect((await rowsOf(page, 'Places'))[0][0]).toBe(markup);
  expect(await rowsOf(page, 'Problem files')).toEqual([
    [expect.any(String), file, 'failed', expect.stringContaining('HTML')],
  ]);
  expect(await page.locator('.synthetic, .synthetic-mark').count()).toBe(0);
});

test('an empty lake says what to run', async () => {
  const page = await open(await pageOf(folder()));
  expect(await page.textContent('main')).toMatch(/no tables yet.*fanlake run country-tone/s);
});

test('each of several datasets has its own days, and its own synthetic mark', async () => {
  const lake = folder();
  await runFiles(folder(), eventFiles([['2019-12-01', 'FRA', 'ARG', 1, 1]]), { lake, name: 'old' });
  await runFiles(folder(), eventFiles([['2024-05-05', 'PER', 'PER', -3, 1]]), { lake, name: 'new', synthetic: true });
  const page = await open(await pageOf(lake));
  await page.selectOption('#tone [name=dataset]', 'old');
  expect(await dotsOf(page, 'Average tone, France → Argentina')).toMatchObject([
    { day: '2019-12-01', value: about(1, 3) },
  ]);
  expect(await page.locator('#tone .synthetic-mark').count()).toBe(0);
  await page.selectOption('#tone [name=dataset]', 'new');
  expect(await dotsOf(page, 'Average tone, Peru → Peru')).toMatchObject([{ day: '2024-05-05', value: about(-3, 3) }]);
  expect(await page.locator('#tone .synthetic-mark').count()).toBe(1);
});

test('a quake that alerted nobody is drawn, and so is one across the antimeridian', async () => {
  const lake = folder();
  const moves = { 'moves.csv': '2015-01-04 17:10:52,834;Fiji;-17;-179.5;1\n' };
  await runFiles(folder(), moves, { job: 'tsunami-alert', options: QUAKE, lake, name: 'far' });
  await runFiles(folder(), moves, {
    job: 'tsunami-alert',
    options: { ...QUAKE, epicentre: '-17,179' },
    lake,
    name: 'near',
  });
  const page = await open(await pageOf(lake));
  const isInCircle = await page.locator('#quake svg').evaluate((map) => {
    const { cx, cy } = map.querySelector('.phones circle');
    return map.querySelector('.radius path').isPointInFill(new DOMPoint(cx.baseVal.value, cy.baseVal.value));
  });
  expect(isInCircle).toBe(true);
  await page.selectOption('[name=quake]', 'far');
  expect(await page.textContent('#quake')).toContain('No phone was within the circle.');
  expect(await page.locator('#quake .radius path').count()).toBe(1);
});

describeRealData('the page of real files', () => {
  test("starts at the first file, not ten years before, and draws the query's years", async () => {
    const lake = folder();
    await runHere({ inputs: [realPath('data/gdelt')], lake, format: 'csv' });
    const page = await open(`${await pageOf(lake)}#a=USA&b=CHN`);
    expect(await page.inputValue('[name=from]')).toBe('2015-02-18');
    const { rows } = await queryTone({ lake, pair: 'USA,CHN', by: 'year', from: '2015-02-18' });
    expect(rows.length).toBeGreaterThan(3);
    expect(await dotsOf(page, 'Average tone, United States → China')).toMatchObject(
      rows.map((row) => ({ value: about(row.avg_tone, 3) })),
    );
  });
});
