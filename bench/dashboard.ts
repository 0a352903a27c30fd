import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { DuckDBInstance, listValue } from '@duckdb/node-api';
import { writeDashboard } from '../lib/dashboard/write.ts';
import { addDays } from '../lib/formats/text/day.ts';
import { COUNTRIES } from '../lib/gdelt/countries.ts';
import { launchChromium } from '../test/browser/chromium.ts';

/** Times the dashboard of a synthetic lake: `npm run bench:dashboard -- [--days 365] [--keep page.html]`. */

const FIRST_DAY = '2019-01-01';
const ROUNDS = 5;
const DRAWN = `new Promise(function check(done) {
  document.body.ariaBusy ? requestAnimationFrame(() => check(done)) : done();
})`;
const PAINTED = 'new Promise((done) => requestAnimationFrame(() => setTimeout(done)))';

/**
 * A pair's events fall off with both countries' ranks, as in the news, which gives about 4,100 rows a day. Counts and
 * tones are random from day to day, so that they pack no better than real ones would.
 */
const PAIRS_OF_DAY = `
  WITH ranked AS (SELECT unnest($codes) AS code, unnest(range(1, len($codes) + 1)) AS rank),
  drawn AS (
    SELECT a.code AS actor1_country, b.code AS actor2_country,
      floor(-ln(1 - random()) * 2900 / pow(a.rank * b.rank, 1.15))::BIGINT AS events
    FROM ranked a, ranked b),
  toned AS (
    SELECT *, events + floor(random() * 8 * events)::BIGINT AS articles,
      hash(actor1_country, actor2_country) % 400 / 100 - 4 + (random() + random() - 1) * (1 + 9 / sqrt(events)) AS avg_tone
    FROM drawn WHERE events > 0)
  SELECT $day::DATE AS day, actor1_country, actor2_country, events, articles, avg_tone,
    avg_tone + CASE WHEN events > 1 THEN (random() - 0.5) * 4 / sqrt(events) ELSE 0 END AS weighted_tone,
    events // 4 AS conflict_events
  FROM toned ORDER BY 2, 3`;

const { values } = parseArgs({ options: { days: { type: 'string', default: '365' }, keep: { type: 'string' } } });
const lake = mkdtempSync(join(tmpdir(), 'fanlake-dashboard-'));
try {
  const rows = await writePairs(Number(values.days));
  const started = performance.now();
  const { file, bytes, notes } = await writeDashboard({ lake, out: values.keep ?? join(lake, 'dashboard.html') });
  const written = (performance.now() - started) / 1000;
  const { version, opened, busy, redrawn } = await timePage(pathToFileURL(file).href);
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Chromium ${version}. Medians of ${ROUNDS}.`);
  console.log(
    `${rows} pair rows in ${values.days} days: ${(bytes / 1e6).toFixed(1)} MB, written in ${written.toFixed(1)} s`,
  );
  console.log(
    `Opens in ${opened.toFixed(2)} s (${busy.toFixed(2)} s of CPU in the page's process). Another country is drawn in ${redrawn.toFixed(2)} s.`,
  );
  for (const note of notes) console.log(`Left out: ${note}`);
} finally {
  rmSync(lake, { recursive: true, force: true });
}

async function writePairs(days: number): Promise<number> {
  const connection = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
  await connection.run('SELECT setseed(0.5)');
  const codes = listValue(COUNTRIES.slice(0, 225).flatMap(({ cameo }) => cameo.slice(0, 1)));
  let rows = 0;
  for (let index = 0; index < days; index++) {
    const day = addDays(FIRST_DAY, index);
    const folder = join(lake, 'tables/country-tone/pairs/parquet', `dt=${day}`);
    mkdirSync(folder, { recursive: true });
    const file = join(folder, 'part-0.parquet');
    rows += (await connection.run(`COPY (${PAIRS_OF_DAY}) TO $file`, { codes, day, file })).rowsChanged;
  }
  connection.closeSync();
  return rows;
}

/** Seconds from asking for the file until every section is painted, each time in a new browser context. */
async function timePage(url: string) {
  const browser = await launchChromium();
  const times = { opened: [] as number[], busy: [] as number[], redrawn: [] as number[] };
  for (let round = 0; round < ROUNDS; round++) {
    const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
    const inspector = await page.context().newCDPSession(page);
    await inspector.send('Performance.enable');
    let started = performance.now();
    await page.goto(url);
    await page.evaluate(DRAWN);
    await page.evaluate(PAINTED);
    times.opened.push((performance.now() - started) / 1000);
    const { metrics } = await inspector.send('Performance.getMetrics');
    times.busy.push(metrics.find(({ name }) => name === 'ProcessTime')?.value ?? Number.NaN);
    started = performance.now();
    await page.selectOption('#tone [name=a]', 'FRA');
    await page.evaluate(PAINTED);
    times.redrawn.push((performance.now() - started) / 1000);
    await page.close();
  }
  const version = browser.version();
  await browser.close();
  const median = (seconds: number[]) => seconds.sort((a, b) => a - b)[ROUNDS >> 1] ?? Number.NaN;
  return { version, opened: median(times.opened), busy: median(times.busy), redrawn: median(times.redrawn) };
}
