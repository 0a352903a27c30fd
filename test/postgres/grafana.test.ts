import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { exportPostgres } from '../../lib/export/index.ts';
import { querySectors, queryTone, sql } from '../../lib/query/index.ts';
import { dashboardFiles } from '../../scripts/grafana/dashboards.ts';
import { lastingFolders, runSample } from '../support/small-lakes.ts';
import { newDatabase, session } from './database.ts';

/* Grafana itself is not run. Its variables and macros are filled in here as its documentation describes them. */

const folder = lastingFolders();
const lake = folder();
const DAYS = { from: '2024-02-24', to: '2024-03-09' };
const read = (path) => readFileSync(join(import.meta.dirname, '../../grafana', path), 'utf8');
let ask;

beforeAll(async () => {
  const { url, name } = await newDatabase();
  await runSample(folder(), 'country-tone', 0.2, { lake });
  await runSample(folder(), 'sector-trends', 0.2, { lake, name: '2024-sectors' });
  await exportPostgres(url, { lake, schema: 'News' });
  // A reader with the rights that the docs give, in a zone that is a day behind for much of the day.
  ask = await session(name, 'America/Los_Angeles');
  await ask(`GRANT USAGE ON SCHEMA "News" TO tls_only; GRANT SELECT ON ALL TABLES IN SCHEMA "News" TO tls_only;
    SET ROLE tls_only`);
});

function filledIn(text, values) {
  const literal = (value) => `'${value.replaceAll("'", "''")}'`;
  return text
    .replace(/\$\{(\w+):(raw|sqlstring)\}/g, (_, name, format) =>
      format === 'raw' ? values[name] : [values[name]].flat().map(literal).join(),
    )
    .replaceAll('$__timeFrom()', `'${DAYS.from}T00:00:00Z'`)
    .replaceAll('$__timeTo()', `'${DAYS.to}T23:59:59Z'`);
}

/** Runs all the SQL of a dashboard. A variable that is not `chosen` takes its default, as in Grafana. */
async function open(file, chosen) {
  const { templating, panels } = JSON.parse(read(`dashboards/${file}`));
  const [values, choices, shown] = [{}, {}, {}];
  for (const { name, type, query, includeAll } of templating.list) {
    const rows = type === 'custom' ? query.split(',').map((value) => [value]) : await ask(filledIn(query, values));
    choices[name] = rows.map(Object.values);
    values[name] = chosen[name] ?? (includeAll ? choices[name].map(([value]) => value) : choices[name][0][0]);
  }
  for (const { title, targets } of panels.filter(({ targets }) => targets)) {
    const rows = await ask(filledIn(targets[0].rawSql, values));
    shown[title] = rows.map((row) =>
      row.time ? { ...row, time: new Date(row.time.replace(/-\d\d$/, '$&:00')) } : row,
    );
    // Grafana refuses a time series that is out of order.
    const times = shown[title].map(({ time }) => Number(time ?? 0));
    expect(times).toEqual(times.toSorted((a, b) => a - b));
  }
  return { values, choices, shown };
}

const timeOf = (period) => new Date(Math.max(Date.parse(period), Date.parse(DAYS.from)));
const near = (value) => (typeof value === 'number' ? expect.closeTo(value, 9) : value);
const nearRow = ({ period, ...row }) =>
  Object.fromEntries(Object.entries(row).map(([name, value]) => [name, near(value)]));

/** Holds the points of a chart to a query's rows. Every other point must be null, which is drawn as a gap. */
function expectLines(points, rows, metricOf, measureOf) {
  const wanted = rows.map((row) => ({ time: timeOf(row.period), metric: metricOf(row), value: near(measureOf(row)) }));
  expect(wanted.length).toBeGreaterThan(0);
  expect(points.filter(({ value }) => value !== null)).toEqual(
    wanted.sort((a, b) => a.time - b.time || (a.metric < b.metric ? -1 : 1)),
  );
}

const SHARED_PANELS = ['Days with files: click to show them', 'Share of the files that the dataset has'];

describe.each(['day', 'month', 'year'])('by %s', (by) => {
  test('the tone dashboard gives what fanlake query tone gives', async () => {
    const { shown, choices } = await open('tone.json', { by, country: 'FRA' });
    const ofFrance = (await queryTone({ lake, ...DAYS, country: 'FRA', by: 'year' })).rows;
    const { rows } = await queryTone({ lake, ...DAYS, pair: 'FRA,ARG', bothWays: true, by });
    const all = (await queryTone({ lake, by: 'year' })).rows.flatMap((row) => [row.actor1_country, row.actor2_country]);
    expect([choices.schema, choices.dataset, choices.other[0]]).toEqual([
      [['News']],
      [['country_tone']],
      ['ARG', 'Argentina'],
    ]);
    expect(choices.country.map(([code]) => code).sort()).toEqual([...new Set(all)].sort());

    const charts = {
      'Average tone': (row) => row.avg_tone,
      'Tone weighted by articles': (row) => row.weighted_tone,
      Events: (row) => row.events,
      'Share of events that are conflict': (row) => row.conflict_events / row.events,
    };
    for (const [title, measureOf] of Object.entries(charts)) {
      expectLines(shown[title], rows, (row) => `${row.actor1_country} → ${row.actor2_country}`, measureOf);
      expect(shown[title]).toHaveLength(2 * { day: 15, month: 2, year: 1 }[by]);
    }
    const pairs = "The country's pairs, busiest first";
    expect(shown[pairs]).toEqual(ofFrance.sort((a, b) => b.events - a.events).map(nearRow));
    expect(Object.keys(shown).sort()).toEqual([...SHARED_PANELS, ...Object.keys(charts), pairs].sort());
  });

  test('the sector dashboard gives what fanlake query sectors gives', async () => {
    const sector = by === 'year' ? undefined : ['GOV', 'BUS'];
    const { shown, choices, values } = await open('sectors.json', { by, state: 'TX', sector });
    const answer = async (options) => (await querySectors({ lake, name: '2024-sectors', ...options })).rows;
    const chosen = async (options) =>
      (await answer({ ...DAYS, ...options })).filter((row) => values.sector.includes(row.sector));
    const all = await answer({ by: 'year' });
    for (const column of ['state', 'sector']) {
      expect(choices[column].map(([code]) => code).sort()).toEqual([...new Set(all.map((row) => row[column]))].sort());
    }
    expect(choices.state).toContainEqual(['TX', 'Texas']);

    const names = new Map(choices.sector);
    const rows = await chosen({ state: 'TX', by });
    const charts = {
      'Share of impact': 'impact_share',
      'Share of confidence': 'confidence_share',
      Impact: 'impact',
      Events: 'events',
    };
    for (const [title, column] of Object.entries(charts)) {
      expectLines(
        shown[title],
        rows,
        (row) => names.get(row.sector),
        (row) => row[column],
      );
    }
    const tables = { 'Sectors of the state': 'TX', 'The chosen sectors in all states': undefined };
    for (const [title, state] of Object.entries(tables)) {
      const found = shown[title].toSorted((a, b) => (a.state + a.sector < b.state + b.sector ? -1 : 1));
      expect(found).toEqual((await chosen({ state, by: 'year' })).map(nearRow));
    }
    expect(Object.keys(shown).sort()).toEqual([...SHARED_PANELS, ...Object.keys({ ...charts, ...tables })].sort());
  });
});

test.each([
  ['country_tone', 'tone.json', () => queryTone({ lake, ...DAYS })],
  ['2024_sectors', 'sectors.json', () => querySectors({ lake, ...DAYS, name: '2024-sectors' })],
])('the coverage of %s is that of the lake, with the gaps that a query tells of', async (dataset, file, query) => {
  const { shown, choices } = await open('coverage.json', { dataset });
  expect(choices.dataset).toEqual([['2024_sectors'], ['country_tone']]);
  const { notes } = await query();
  const lacking = shown['Days that lack files'];
  expect(notes[0]).toContain(`no files for ${lacking.filter(({ present }) => present === 0).length} days`);
  const [short] = lacking.filter(({ present }) => present > 0).slice(-1);
  expect(notes[0]).toContain(`(${short.day}: ${short.present} of ${short.expected}`);
  const shares = shown[SHARED_PANELS[1]];
  expect(shares).toHaveLength(15);
  expect(shares.filter(({ files }) => files < 1).reverse()).toEqual(
    lacking.map(({ day, present, expected }) => ({ time: timeOf(day), files: near(present / expected) })),
  );

  const sums = ['loaded', 'empty', 'missing', 'failed', 'unlisted'].map((outcome) => `sum(${outcome}) AS ${outcome}`);
  const table = `"${dataset}_coverage"`;
  const summed = async (keys) =>
    (await sql(`SELECT ${keys}, ${sums} FROM ${table} GROUP BY ALL ORDER BY ALL`, { lake, ...DAYS })).rows;
  expect(shown['Files by feed and kind']).toEqual(await summed('feed, kind'));
  expect(shown['Files by outcome']).toEqual(
    (await summed('day')).map(({ day, ...row }) => ({ time: timeOf(day), ...row })),
  );
  const [{ first, last }] = (
    await sql(`SELECT min(day) AS first, max(day) AS last FROM ${table} WHERE loaded > 0`, { lake })
  ).rows;
  expect(shown[SHARED_PANELS[0]]).toEqual([{ first: `${first}T00:00:00.000Z`, last: `${last}T23:59:59.000Z` }]);
  expect(Object.keys(shown)).toHaveLength(5);
  expect((await open(file, {})).shown).toMatchObject(
    Object.fromEntries(SHARED_PANELS.map((title) => [title, shown[title]])),
  );
});

test('the files are those that npm run grafana writes, and use the data source that is provisioned', () => {
  const [{ type, uid }] = parse(read('provisioning/datasources/fanlake.yaml')).datasources;
  for (const [name, text] of Object.entries(dashboardFiles())) {
    expect(read(`dashboards/${name}`) === text, `${name} is out of date. Run: npm run grafana`).toBe(true);
    const { panels, templating } = JSON.parse(text);
    const sources = [
      ...panels.flatMap(({ targets }) => targets ?? []),
      ...templating.list.filter(({ definition }) => definition),
    ];
    for (const { datasource } of sources) expect(datasource).toEqual({ type, uid });
  }
});
