import { expect, test } from 'vitest';
import { EVENT_COLUMNS, FIRST_EDITION_COLUMNS } from '../../lib/gdelt/columns.ts';
import events from '../../lib/jobs/events/job.ts';
import sample from '../../lib/samples/events.ts';
import { compute, computeText, eventLine, filesIn, SLOT } from '../gdelt/harness.ts';
import { expectAsDuckDb } from '../gdelt/oracle.ts';
import { describeRealData, realPath } from '../support/real-data.ts';
import { lastingFolders, runFiles } from '../support/small-lakes.ts';
import { readTable } from '../support/tables.ts';

const ALL = { columns: 'all' };
const folder = lastingFolders();
const linesOf = (changes) => changes.map((cells, at) => eventLine({ GLOBALEVENTID: at + 1, ...cells })).join('');
const namesWith = (options) => events.configure(options).tables[0].columns.map(({ name }) => name);

test('agrees with DuckDB on its sample, and has a headline', async () => {
  const { files } = sample({ seed: 1, scale: 0.02 });
  const { rows, counts, headline } = await compute(events, files, ALL);
  await expectAsDuckDb(events, files, rows);
  expect([counts.rejected, counts.repaired]).toEqual([{}, {}]);
  const day = rows.at(-1).day;
  expect(headline.rows.at(-1).slice(0, 2)).toEqual([day, rows.filter((row) => row.day === day).length]);
});

test('sorts a day by id, and keeps one row for an id that two files hold', async () => {
  const file = (name, ids) => ({ name, text: linesOf(ids.map((id) => ({ GLOBALEVENTID: id }))) });
  const { rows, counts } = await compute(events, [file('a', [30, 4]), file('b', [100, 4, 2])]);
  expect(rows.map((row) => row.event_id)).toEqual([2, 4, 30, 100]);
  expect(counts.skipped).toEqual({ duplicate: 1 });
});

test('reads a file of several batches, with long texts whole', async () => {
  const urls = Array.from({ length: 5000 }, (_, at) => `${at >> 1}`.padEnd((at >> 1) % 1500, at % 3 ? 'x' : 'é'));
  const text = linesOf(urls.map((SOURCEURL, at) => ({ SOURCEURL, AvgTone: at % 7 ? '1' : '1e0' })));
  expect((await computeText(events, text)).rows.map((row) => row.source_url)).toEqual(urls);
});

test('--columns adds to the usual 17 in one order, however it is typed', () => {
  const usual = namesWith({});
  expect([usual.length, namesWith(ALL).length, namesWith(ALL).slice(0, 17)]).toEqual([17, 58, usual]);
  const typed = { columns: 'NumMentions, tone,ACTOR1_NAME,mentions' };
  expect(namesWith(typed)).toEqual([...usual, 'actor1_name', 'mentions']);
  expect(events.configure(typed).settings).toEqual({ columns: 'actor1_name,mentions' });
  expect(events.configure({ columns: namesWith(ALL).join() }).settings).toEqual(ALL);
  expect(events.configure({ columns: 'tone' }).settings).toEqual({});
  expect(() => namesWith({ columns: 'actor1_nmae' })).toThrow(/no column "actor1_nmae". Did you mean actor1_name/);
});

test('codes that another program read as numbers are given back', async () => {
  const codes = { EventCode: '251', EventBaseCode: '25', EventRootCode: '2.0', ActionGeo_FeatureID: '-1456928.0' };
  const { rows, counts } = await computeText(events, eventLine({ ...codes, ActionGeo_ADM2Code: '16,282' }), SLOT, ALL);
  expect(rows).toMatchObject([
    {
      event_code: '0251',
      event_base_code: '025',
      event_root_code: '02',
      action_feature: '-1456928',
      action_adm2: '16282',
    },
  ]);
  expect(counts.repaired).toEqual({ event_code: 1 });
});

test('GDELT 1.0 has no ADM2 codes, which is no cause for a warning', async () => {
  const line = eventLine({ ActionGeo_FeatureID: 'FR', DATEADDED: '20120301' }, FIRST_EDITION_COLUMNS);
  for (const text of [line, `${FIRST_EDITION_COLUMNS.join('\t')}\n${line}`]) {
    const { rows, warnings } = await computeText(events, text, '201203.csv', ALL);
    expect([rows, warnings]).toMatchObject([[{ action_adm2: null, action_feature: 'FR' }], []]);
  }
});

test("--country keeps actors' CAMEO codes and places' FIPS codes apart", async () => {
  const elsewhere = { Actor1CountryCode: 'FRA', Actor2CountryCode: '', ActionGeo_CountryCode: 'FR' };
  const text = linesOf(
    [
      { Actor1CountryCode: 'CHE' },
      { Actor2CountryCode: 'CHE' },
      { ActionGeo_CountryCode: 'SZ' },
      { ActionGeo_CountryCode: 'CH' },
      { Actor2CountryCode: 'ROM' },
      { ActionGeo_CountryCode: 'RB' },
    ].map((cells) => ({ ...elsewhere, ...cells })),
  );
  const kept = async (country) => (await computeText(events, text, SLOT, { country })).rows.map((row) => row.event_id);
  expect(await kept('Switzerland')).toEqual([1, 2, 3]);
  expect(await kept('china')).toEqual([4]);
  expect(await kept('ROU,Serbia')).toEqual([5, 6]);
  const { counts, headline } = await computeText(events, text, SLOT, { country: 'CH' });
  expect(counts).toMatchObject({ read: 6, kept: 3, skipped: { filtered: 3 } });
  expect(headline.title).toContain('Switzerland');
});

test('--country refuses an export that lacks a column which it looks at', async () => {
  const columns = EVENT_COLUMNS.filter((name) => name !== 'ActionGeo_CountryCode');
  const text = `${columns.join('\t')}\n${eventLine({}, columns)}`;
  await expect(computeText(events, text, 'a.csv', { country: 'FRA' })).rejects.toThrow(/has no ActionGeo_CountryCode/);
});

test('a dataset remembers its columns and countries', async () => {
  const lake = folder();
  const load = (name, cells, options = {}) =>
    runFiles(folder(), { [name]: linesOf(cells) }, { job: 'events', lake, options });
  await load(SLOT, [{ Actor1Name: 'PARIS' }], { columns: 'actor1_name', country: 'France' });
  await load('20240301003000.export.CSV', [
    { GLOBALEVENTID: 2, Actor1Name: 'LYON' },
    { GLOBALEVENTID: 3, Actor1CountryCode: 'USA' },
  ]);
  expect(await readTable(lake, 'events/events')).toMatchObject([{ actor1_name: 'PARIS' }, { actor1_name: 'LYON' }]);
  await expect(load(SLOT, [{}], ALL)).rejects.toThrow(/rebuild/);
});

describeRealData('real files', () => {
  test('agree with DuckDB in every cell, with no warning', async () => {
    const files = filesIn(realPath('data/gdelt'));
    const { rows, warnings } = await compute(events, files, ALL);
    expect([rows.length, warnings]).toEqual([29_317, []]);
    await expectAsDuckDb(events, files, rows);
  });
});
