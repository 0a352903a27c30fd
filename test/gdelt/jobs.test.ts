import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../lib/contracts/limits.ts';
import { FIRST_EDITION_COLUMNS } from '../../lib/gdelt/columns.ts';
import countryTone from '../../lib/jobs/country-tone/job.ts';
import toneSample from '../../lib/jobs/country-tone/sample.ts';
import events from '../../lib/jobs/events/job.ts';
import eventsSample from '../../lib/jobs/events/sample.ts';
import sectorTrends from '../../lib/jobs/sector-trends/job.ts';
import sectorsSample from '../../lib/jobs/sector-trends/sample.ts';
import { casePath } from '../support/real-data.ts';
import { expectRowsLike } from '../support/tables.ts';
import { compute, computeText, eventLine, filesIn, MENTIONS_SLOT, mapFile, mentionLine, SLOT } from './harness.ts';
import { expectAsDuckDb } from './oracle.ts';

const linesOf = (changes) => changes.map((cells, at) => eventLine({ GLOBALEVENTID: at + 1, ...cells })).join('');

test.each([
  ['country-tone', countryTone, toneSample],
  ['events', events, eventsSample],
  ['sector-trends', sectorTrends, sectorsSample],
])('%s agrees with DuckDB on its sample, and has a headline', async (_, job, sample) => {
  const { files } = sample({ seed: 1, scale: 0.1 });
  expect(sample({ seed: 1, scale: 0.1 }).files.at(-1)).toEqual(files.at(-1));
  const { rows, counts, headline } = await compute(job, files);
  await expectAsDuckDb(job, files, rows);
  expect([counts.rejected, counts.repaired]).toEqual([{}, {}]);
  expect(headline.rows.at(-1)).toHaveLength(headline.columns.length);
});

describe('country-tone', () => {
  const { map, items } = countryTone.configure({});
  const ODD_CODES = ['__proto__', 'A>', 'A', '>B', 'B', 'a#b', '中国', 'x'.repeat(2000), 'FRA', 'ZZZ', 'AAA'];
  const oddPairs = ODD_CODES.flatMap((first) =>
    ODD_CODES.map((second) => ({ Actor1CountryCode: first, Actor2CountryCode: second })),
  );

  test('accounts for each of the odd rows', async () => {
    const { rows, counts } = await compute(countryTone, filesIn(casePath('odd-rows')));
    expectRowsLike(rows, casePath('expected/odd-rows.pairs.csv'));
    expect(counts).toEqual({
      read: 10,
      kept: 5,
      skipped: { duplicate: 1, no_country_pair: 1 },
      rejected: { bad_number: 1, bad_date: 1, column_count: 1 },
      repaired: { year_1920: 1 },
    });
  });

  test('has no weighted tone without articles', async () => {
    const { rows } = await computeText(countryTone, eventLine({ NumArticles: '0' }));
    expect(rows).toMatchObject([{ articles: 0, avg_tone: -1.5, weighted_tone: null }]);
  });

  test('keeps country codes of any text apart', async () => {
    const { rows } = await computeText(countryTone, linesOf(oddPairs));
    const sorted = ODD_CODES.toSorted();
    expect(rows.map((row) => [row.actor1_country, row.actor2_country])).toEqual(
      sorted.flatMap((a) => sorted.map((b) => [a, b])),
    );
  });

  test('stores a pair as a readable item', async () => {
    const { blocks } = await mapFile(map, SLOT, linesOf([{}, { NumArticles: '6', AvgTone: '2', QuadClass: '3' }]));
    const totals = { events: 2, articles: 8, conflict_events: 1, tone_sum: 0.5, weighted_tone_sum: 9 };
    expect(blocks).toMatchObject([{ partition: '2024-03-01', label: 'FRA>ARG' }]);
    expect(items.split(blocks[0].bytes)).toEqual([
      { label: 'FRA>ARG', fields: { actor1_country: 'FRA', actor2_country: 'ARG', ...totals } },
    ]);
  });

  test('gets the same block back from its items in any order, under labels that are safe and distinct', async () => {
    const many = Array.from({ length: 900 }, (_, at) => ({
      ...oddPairs[(at * at) % 121],
      AvgTone: Math.sin(at),
      NumArticles: at % 7,
    }));
    const [{ bytes }] = (await mapFile(map, SLOT, linesOf([...oddPairs, ...many]))).blocks;
    const split = JSON.parse(JSON.stringify(items.split(bytes)));
    expect(items.join(split.map(({ fields }) => fields).reverse())).toEqual(bytes);
    expect(new Set(split.map(({ label }) => /^[\w>~]{1,60}$/.exec(label)[0])).size).toBe(121);
  });

  test('refuses a file with more groups than the limit', async () => {
    const [, start, end] = /^1(.*)FRA(.*)$/s.exec(eventLine({ SOURCEURL: '' }));
    const text = Array.from(
      { length: LIMITS.groupsInFile + 1 },
      (_, at) => `${at}${start}${at % 1000}${end.replace('ARG', Math.floor(at / 1000))}`,
    );
    await expect(mapFile(map, SLOT, text.join(''))).rejects.toThrow(/more than 500,000 different days and pairs/);
  });
});

describe('events', () => {
  test('sorts a day by id, and keeps an id that two files hold in the order of the files', async () => {
    const file = (name, ids) => ({ name, text: linesOf(ids.map((id) => ({ GLOBALEVENTID: id, SOURCEURL: name }))) });
    const { rows } = await compute(events, [file('a', [30, 4]), file('b', [100, 4, 2])]);
    expect(rows.map((row) => row.event_id + row.source_url)).toEqual(['2b', '4a', '4b', '30a', '100b']);
  });

  test('hands over a big file in several blocks, with long texts whole', async () => {
    const urls = Array.from({ length: 50_100 }, (_, at) => `${at >> 1}`.padEnd((at >> 1) % 300, 'x'));
    const text = linesOf(urls.map((SOURCEURL) => ({ SOURCEURL })));
    expect((await mapFile(events.configure({}).map, SLOT, text)).blocks.length).toBeGreaterThan(1);
    expect((await computeText(events, text)).rows.map((row) => row.source_url)).toEqual(urls);
  });
});

describe('sector-trends', () => {
  const join = (eventChanges, mentionChanges) =>
    compute(sectorTrends, [
      { name: SLOT, text: linesOf(eventChanges) },
      { name: MENTIONS_SLOT, text: mentionChanges.map(mentionLine).join('') },
    ]);

  test('takes the mean over events, not over mentions, on the day added', async () => {
    const { rows } = await join(
      [{ GoldsteinScale: '10', SQLDATE: '20230301' }, { GoldsteinScale: '-5' }, { GoldsteinScale: '0' }],
      [{ Confidence: '10' }, { Confidence: '10' }, { Confidence: '40' }, { GLOBALEVENTID: '2', Confidence: '100' }],
    );
    expect(rows).toEqual([
      { day: '2024-03-01', state: 'CA', sector: 'BUS', events: 2, mentions: 4, impact: 62.5, confidence: 60 },
    ]);
  });

  test('counts a mention without a confidence, but not in the mean', async () => {
    const { rows, counts } = await join(
      [{}, { Actor1Type1Code: 'GOV' }],
      [{ Confidence: 'x' }, { Confidence: '0' }, { Confidence: '30' }, { GLOBALEVENTID: '2', Confidence: '' }],
    );
    expect(rows).toMatchObject([
      { mentions: 3, confidence: 15 },
      { mentions: 1, confidence: null },
    ]);
    expect(counts.repaired).toEqual({ bad_optional: 1 });
  });

  test('says why each row does not count', async () => {
    const states = ['US', 'US01', 'USCAL', 'UKCA'].map((code) => ({ Actor1Geo_ADM1Code: code }));
    const { rows, counts } = await join(
      [{ Actor1Type1Code: 'MIL' }, ...states, { GoldsteinScale: '' }, { DATEADDED: '' }],
      [{}, { GLOBALEVENTID: 'x' }, { EventTimeDate: '' }, { Extras: '\t' }],
    );
    expect(rows).toEqual([]);
    expect(counts.skipped).toEqual({ no_sector: 1, no_state: 4, no_goldstein: 1, no_time_added: 1 });
    expect(counts.rejected).toEqual({ bad_number: 1, bad_date: 1, column_count: 1 });
  });

  test('gives the same numbers whether mentions come before or after their events', async () => {
    const { files } = sectorsSample({ seed: 2, scale: 0.08 });
    const [exports, mentions] = ['export', 'mentions'].map((kind) => files.filter(({ name }) => name.includes(kind)));
    const { rows } = await compute(sectorTrends, files);
    expect((await compute(sectorTrends, [...mentions.toReversed(), ...exports])).rows).toEqual(rows);
    expect((await compute(sectorTrends, [...exports, ...mentions])).rows).toEqual(rows);
  });

  test('refuses GDELT 1.0', async () => {
    const text = eventLine({}, FIRST_EDITION_COLUMNS);
    await expect(computeText(sectorTrends, text, '20240301.export.CSV')).rejects.toThrow(/has no mentions/);
  });
});
