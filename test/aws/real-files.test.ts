import { expect, test } from 'vitest';
import { countedRun } from '../../scripts/local-stack/counted-run.ts';
import { describeRealData, realPath } from '../support/real-data.ts';
import { expectRowsLike, readTable } from '../support/tables.ts';
import { copyOfTables, drop, putFolder, useStack } from './harness.ts';
import { expectWithin } from './usage.ts';

const withListsJoined = (row) =>
  Object.fromEntries(Object.entries(row).map(([key, cell]) => [key, cell?.join?.(';') ?? cell]));

describeRealData('the real files, through the functions', () => {
  const use = useStack();
  const upload = (folders) => Promise.all(folders.map((folder) => putFolder(use.lake, realPath(`data/${folder}`))));

  async function expectTables({ job, dataset, status }, tables) {
    expect(status).toBe('complete');
    for (const table of tables) {
      const rows = await readTable(await copyOfTables(use.lake, `tables/${dataset}/${table}/`), `${dataset}/${table}`);
      expectRowsLike(rows.map(withListsJoined), realPath(`expected/${job}.${table}.csv`));
    }
  }

  let gdelt;
  test.each([
    ['country-tone', 'items', ['pairs'], Number.POSITIVE_INFINITY],
    ['country-tone', 'packed', ['pairs'], 12],
    ['events', 'packed', [], Number.POSITIVE_INFINITY],
    ['sector-trends', 'packed', ['sectors'], 12],
    ['mentions', 'packed', [], 12],
  ])(
    '%s, %s, gives %j, a file takes at most %d write units, and a dry run is within a quarter',
    async (job, layout, tables, most) => {
      gdelt ??= await upload(['gdelt']);
      const request = { job, name: `${job}-${layout}`, inputs: gdelt, layout };
      const { predicted, report } = await countedRun(use.stack, request);
      await expectTables(report, tables);
      expectWithin(0.25, predicted, report.usage);
      expect(report.usage.write_units / report.files.loaded).toBeLessThanOrEqual(most);
    },
  );

  test.each([
    ['articles', ['gkg', 'gkg-resaved'], ['articles'], {}],
    ['tsunami-alert', ['phones'], ['alerts'], { at: '2015-01-20T12:00:00', epicentre: '35.5,144.5' }],
    ['crawler-logs', ['ghtorrent'], ['levels', 'clients', 'hours', 'repos', 'summary'], {}],
    ['user-activity', ['user-activity/daily'], ['cleaned', 'filtered', 'grouped', 'by_ip', 'by_day'], { year: 2024 }],
  ])('%s on %j gives %j', async (job, folders, tables, options) => {
    await expectTables(await drop(use.stack, { job, name: job, inputs: await upload(folders), options }), tables);
  });
});
