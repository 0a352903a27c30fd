import { expect, test } from 'vitest';
import { FIRST_EDITION_COLUMNS } from '../../lib/gdelt/columns.ts';
import sectorTrends from '../../lib/jobs/sector-trends/job.ts';
import sample from '../../lib/samples/sector-trends.ts';
import { compute, computeText, eventLine, filesIn, MENTIONS_SLOT, mentionLine, SLOT } from '../gdelt/harness.ts';
import { expectAsDuckDb } from '../gdelt/oracle.ts';
import { describeRealData, realPath } from '../support/real-data.ts';
import { expectRowsLike } from '../support/tables.ts';

const linesOf = (changes) => changes.map((cells, at) => eventLine({ GLOBALEVENTID: at + 1, ...cells })).join('');

test('agrees with DuckDB on its sample, and has a headline', async () => {
  const { files } = sample({ seed: 1, scale: 0.1 });
  expect(sample({ seed: 1, scale: 0.1 }).files.at(-1)).toEqual(files.at(-1));
  const { rows, counts, headline } = await compute(sectorTrends, files);
  await expectAsDuckDb(sectorTrends, files, rows);
  expect([counts.rejected, counts.repaired, counts.skipped.duplicate]).toEqual([{}, {}, undefined]);
  expect(headline.rows.at(-1)).toHaveLength(headline.columns.length);
});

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
  const { files } = sample({ seed: 2, scale: 0.08 });
  const [exports, mentions] = ['export', 'mentions'].map((kind) => files.filter(({ name }) => name.includes(kind)));
  const { rows } = await compute(sectorTrends, files);
  expect((await compute(sectorTrends, [...mentions.toReversed(), ...exports])).rows).toEqual(rows);
  expect((await compute(sectorTrends, [...exports, ...mentions])).rows).toEqual(rows);
});

test('refuses GDELT 1.0', async () => {
  const text = eventLine({}, FIRST_EDITION_COLUMNS);
  await expect(computeText(sectorTrends, text, '20240301.export.CSV')).rejects.toThrow(/has no mentions/);
});

test('counts an event and its mentions once when copies hold them too, and names the files of mentions', async () => {
  const mentionsOf = (confidences) =>
    confidences.map((Confidence) => mentionLine({ Confidence, MentionTimeDate: '20240301001500' })).join('');
  const { rows, warnings } = await compute(sectorTrends, [
    { name: SLOT, text: linesOf([{}]) },
    { name: MENTIONS_SLOT, text: mentionsOf([10, 10]) },
    { name: 'all-events.csv', text: linesOf([{}]) },
    { name: 'all-mentions.csv', text: mentionsOf([10, 10, 10, 50]) },
  ]);
  expect(rows).toMatchObject([{ events: 1, mentions: 4, confidence: 20 }]);
  expect(warnings).toMatchObject([{ message: expect.stringContaining(`all-mentions.csv and ${MENTIONS_SLOT}`) }]);
});

describeRealData('real GDELT files', () => {
  test.each([['gdelt', 'sector-trends.sectors']])('%s gives %s, with no warning', async (folder, table) => {
    const { rows, counts, warnings } = await compute(sectorTrends, filesIn(realPath(`data/${folder}`)));
    expectRowsLike(rows, realPath(`expected/${table}.csv`));
    expect([counts.rejected, counts.repaired, warnings]).toEqual([{}, {}, []]);
  });
});

test('keeps the mentions of the two feeds apart in a copy', async () => {
  const mention = (MentionDocTranslationInfo) =>
    mentionLine({ MentionTimeDate: '20240301001500', MentionDocTranslationInfo });
  const { rows } = await compute(sectorTrends, [
    { name: SLOT, text: linesOf([{}]) },
    { name: MENTIONS_SLOT, text: mention('') },
    { name: '20240301001500.translation.mentions (1).CSV', text: mention('srclc:fra;eng:GT-FRA 1.0') },
  ]);
  expect(rows).toMatchObject([{ mentions: 2 }]);
});
