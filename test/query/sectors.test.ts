import { beforeAll, expect, test } from 'vitest';
import { querySectors } from '../../lib/query/index.ts';
import { eventLine, mentionLine } from '../gdelt/harness.ts';
import { describeRealData, realPath } from '../support/real-data.ts';
import { runHere } from '../support/run-here.ts';
import { lastingFolders, runFiles } from '../support/small-lakes.ts';
import { expectRowsLike } from '../support/tables.ts';

const folder = lastingFolders();
const lake = folder();

/** Day, state, sector, impact and confidence. */
const EVENTS = [
  ['20240301', 'CA', 'BUS', 100, 10],
  ['20240301', 'CA', 'BUS', 50, 20],
  ['20240302', 'CA', 'BUS', 0, 60],
  ['20240302', 'CA', 'GOV', 50, 10],
  ['20240302', 'NY', 'GOV', 0, 100],
];

beforeAll(async () => {
  const files = {};
  const add = (name, line) => Object.assign(files, { [name]: (files[name] ?? '') + line });
  for (const [id, [day, state, sector, impact, confidence]] of EVENTS.entries()) {
    const stamp = `${day}000000`;
    const actor = { Actor1Type1Code: sector, Actor1Geo_ADM1Code: `US${state}`, GoldsteinScale: impact / 5 - 10 };
    add(`${stamp}.export.CSV`, eventLine({ GLOBALEVENTID: id + 1, SQLDATE: day, DATEADDED: stamp, ...actor }));
    add(`${stamp}.mentions.CSV`, mentionLine({ GLOBALEVENTID: id + 1, EventTimeDate: stamp, Confidence: confidence }));
  }
  await runFiles(folder(), files, { job: 'sector-trends', lake });
});

test("a month weighs days by events, and shares are of the state's sums", async () => {
  const { columns, rows } = await querySectors({ lake, by: 'month' });
  expect([columns, ...rows.map(Object.values)]).toEqual([
    ['period', 'state', 'sector', 'events', 'mentions', 'impact', 'confidence', 'impact_share', 'confidence_share'],
    ['2024-03', 'CA', 'BUS', 3, 3, 50, 30, 0.75, 0.9],
    ['2024-03', 'CA', 'GOV', 1, 1, 50, 10, 0.25, 0.1],
    ['2024-03', 'NY', 'GOV', 1, 1, 0, 100, null, 1],
  ]);
});

test('one sector keeps its share of all sectors', async () => {
  const { rows } = await querySectors({ lake, by: 'year', state: 'california', sector: 'Government' });
  expect(rows).toMatchObject([{ period: '2024', impact_share: 0.25 }]);
});

test('a mistyped state or sector gets suggestions or the choices', async () => {
  await expect(querySectors({ lake, state: 'Califronia' })).rejects.toThrow('Did you mean California (CA)?');
  await expect(querySectors({ lake, sector: 'shipping' })).rejects.toThrow('Choose AGR, BUS');
});

test('a day with events but no mentions is half covered', async () => {
  await runFiles(
    folder(),
    { '20240303000000.export.CSV': eventLine({ GLOBALEVENTID: 9 }) },
    { job: 'sector-trends', lake },
  );
  expect((await querySectors({ lake, from: '2024-03-02' })).notes[0]).toContain(
    '2024-03-02: 2 of 192, 2024-03-03: 1 of 192',
  );
});

describeRealData('query sectors on real files', () => {
  test('gives the expected table by day', async () => {
    const real = folder();
    await runHere({ job: 'sector-trends', inputs: [realPath('data/gdelt')], lake: real });
    const { rows } = await querySectors({ lake: real });
    expectRowsLike(
      rows.map((row) => ({ ...row, day: row.period })),
      realPath('expected/sector-trends.sectors.csv'),
    );
  });
});
