import { expect, test } from 'vitest';
import countryTone from '../../lib/jobs/country-tone/job.ts';
import sample from '../../lib/samples/country-tone.ts';
import { compute, computeText, eventLine, filesIn, mapFile, SLOT } from '../gdelt/harness.ts';
import { expectAsDuckDb } from '../gdelt/oracle.ts';
import { casePath, describeRealData, realPath } from '../support/real-data.ts';
import { expectRowsLike } from '../support/tables.ts';

const linesOf = (changes) => changes.map((cells, at) => eventLine({ GLOBALEVENTID: at + 1, ...cells })).join('');

test('agrees with DuckDB on its sample, and has a headline', async () => {
  const { files } = sample({ seed: 1, scale: 0.1 });
  expect(sample({ seed: 1, scale: 0.1 }).files.at(-1)).toEqual(files.at(-1));
  const { rows, counts, headline } = await compute(countryTone, files);
  await expectAsDuckDb(countryTone, files, rows);
  expect([counts.rejected, counts.repaired, counts.skipped.duplicate]).toEqual([{}, {}, undefined]);
  expect(headline.rows.at(-1)).toHaveLength(headline.columns.length);
});

const { map, reduce, items } = countryTone.configure({});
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
    {
      label: 'FRA>ARG',
      fields: { actor1_country: 'FRA', actor2_country: 'ARG', ...totals, rows: expect.any(Uint8Array) },
    },
  ]);
});

test('gets the same table from its items in any order, under labels that are safe and distinct', async () => {
  const many = Array.from({ length: 900 }, (_, at) => ({
    ...oddPairs[(at * at) % 121],
    AvgTone: Math.sin(at),
    NumArticles: at % 7,
  }));
  const [{ bytes }] = (await mapFile(map, SLOT, linesOf([...oddPairs, ...many]))).blocks;
  const split = items.split(bytes);
  async function tableOf(bytes) {
    const written = [];
    const partials = [{ bytes, format: 2, file: { slot: 'a slot' } }];
    await reduce(
      { partition: '2024-03-01', partials },
      { write: (_, batch) => written.push(batch.slice(3)), note() {} },
    );
    return written;
  }
  expect(await tableOf(items.join(split.map(({ fields }) => fields).reverse(), 2))).toEqual(await tableOf(bytes));
  expect(new Set(split.map(({ label }) => /^[\w>~]{1,60}$/.exec(label)[0])).size).toBe(121);
});

test("counts an event once, as its slot's own file has it, and an id on another day as another event", async () => {
  const { rows, counts } = await compute(countryTone, [
    { name: SLOT, text: linesOf([{ AvgTone: 1 }, { AvgTone: 2 }]) },
    { name: 'extract.csv', text: linesOf([{ SQLDATE: '20240229' }, { AvgTone: 50 }, { AvgTone: 6 }]) },
  ]);
  expect(rows).toMatchObject([
    { day: '2024-02-29', events: 1 },
    { day: '2024-03-01', events: 3, avg_tone: 3 },
  ]);
  expect(counts.skipped).toEqual({ duplicate: 1 });
});

describeRealData('real GDELT files', () => {
  test.each([
    ['gdelt', 'country-tone.pairs'],
    ['gdelt-v1', 'country-tone-v1.pairs'],
  ])('%s gives %s, with no warning', async (folder, table) => {
    const { rows, counts, warnings } = await compute(countryTone, filesIn(realPath(`data/${folder}`)));
    expectRowsLike(rows, realPath(`expected/${table}.csv`));
    expect([counts.rejected, counts.repaired, warnings]).toEqual([{}, {}, []]);
  });
});
