import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { zipOf } from '../../lib/formats/packing/zip-writer.ts';
import { isCopyName } from '../../lib/intake/copy-names.ts';
import { commentOf } from '../../lib/intake/selection/fates.ts';
import { memorySources } from '../simulation/memory-ports.ts';
import { folderOf, list, namesIn, servicesFor, slotFile } from './harness.ts';

const bytesOf = (text) => Buffer.from(text, 'latin1');
const TAR = Buffer.concat([Buffer.alloc(257), bytesOf('ustar'), Buffer.alloc(250)]);
const [XZ, PARQUET, PNG] = ['\xfd7zXZ\0\0\x04', 'PAR1\x15\x04\x15', '\x89PNG\r\n\x1a\n\0\0\0\x01\x02\x03'].map(bytesOf);
const WORKBOOK = zipOf('xl/workbook.xml', bytesOf('<workbook/>'));

/** Each case is `path: [content, fate]`. A fate is `read`, `read as copy` or a reason, and then any warnings after `!`. */
async function expectFates(cases, request = {}, { input = '', job } = {}) {
  const folder = folderOf(Object.fromEntries(Object.entries(cases).map(([path, [content]]) => [path, content])));
  const { files, passedOver, warnings } = await list({ inputs: [join(folder, input)], ...request }, undefined, job);
  const fates = {};
  const note = (address, text) => {
    const path = address.slice(folder.length + 1);
    fates[path] = (fates[path] ?? '') + text;
  };
  for (const { address, isCopy } of files) note(address, isCopy ? 'read as copy' : 'read');
  for (const [reason, group] of Object.entries(passedOver)) for (const address of group.files) note(address, reason);
  for (const { kind, file } of warnings) note(file, `!${kind}`);
  expect(fates).toEqual(
    Object.fromEntries(Object.entries(cases).flatMap(([path, [, fate]]) => (fate ? [[path, fate]] : []))),
  );
}

describe('the files of a job on text', () => {
  const job = 'user-activity';
  const rows = (...ids) => `id,shop,price\n${ids.map((id) => `${id},Leeds,2.5\n`).join('')}`;
  const json = (...ids) => ids.map((id) => `{"id":${id},"shop":"Leeds"}\n`).join('');

  it('leave out what every job passes over', () =>
    expectFates(
      {
        'a.csv': [rows(1, 2), 'read'],
        'a.csv.crdownload': [rows(1), 'unfinished'],
        'b.csv.part': [rows(3), 'unfinished!unfinished'],
        'a.csv:Zone.Identifier': ['[ZoneTransfer]', 'side_file'],
        'SHA256SUMS.txt': ['ab a.csv', 'side_file'],
        _SUCCESS: ['', 'side_file'],
        '_temporary/0/a.csv': [rows(4), 'hidden'],
        'x/.git/HEAD': ['ref', 'hidden'],
        'old/.fanlake/data.mdb': ['', 'lake'],
        'old/samples/s.csv': [rows(5), 'lake'],
        'spark/tables/db/orders/csv/part-00000.csv': [rows(7), 'read'],
        'copied/tables/own/totals/csv/part-0.csv': [rows(6), 'lake'],
      },
      { job },
    ));

  it('are told by content where the name leaves doubt', () =>
    expectFates(
      {
        'a.csv': [rows(1), 'read'],
        'b.data': [rows(2), 'read'],
        'c.xls': [rows(3).replaceAll(',', '\t'), 'read'],
        'titled.xls': [`Sales\nMarch\nTill 4\n${rows(20)}21,"Le\neds",1\n`, 'read'],
        '_d.csv': [rows(4), 'read'],
        'e.csv.bak': [rows(5), 'read'],
        'f.json': [json(6, 7), 'read'],
        'g.json': [json(8), 'read'],
        'h.json': [`[\n  ${json(9)}]`, 'read'],
        'i.tar.gz': [gzipSync(TAR), 'read'],
        'j.json.xz': [XZ, 'read'],
        'book.xlsx': [WORKBOOK, 'unsupported_format!unsupported_format'],
        'table.parquet': [PARQUET, 'unsupported_format!unsupported_format'],
        'package.json': ['{\n  "name": "x",\n  "version": "1"\n}\n', 'not_data'],
        'meta.json': ['{"made":"today","rows":9}', 'not_data'],
        'README.md': ['# Orders\n\nBy day, shop and price, since 2020.\n', 'not_data'],
        'SOURCES.tsv': ['file\torigin\na.csv\ttill 1\nb.data\ttill 2\n', 'not_data'],
        'plot.png': [PNG, 'not_data'],
        'notes.docx': [zipOf('word/document.xml', bytesOf('<?xml version="1.0"?>')), 'not_data'],
      },
      { job },
    ));

  it('hold a copy once, and say where two may overlap', () =>
    expectFates(
      {
        'a.csv': [rows(1), 'read'],
        'a (1).csv': [rows(1), 'copy'],
        'Copy of a.csv': [rows(1), 'copy'],
        'a.csv.gz': [gzipSync(rows(1)), 'copy'],
        'backup/a.zip': [zipOf('a.csv', bytesOf(rows(1))), 'copy'],
        'other.csv.gz': [gzipSync(rows(1)), 'read!same_bytes'],
        'b.csv': [rows(2, 3).slice(0, -4), 'copy!cut_copy'],
        'b (1).csv': [rows(2, 3, 4), 'read'],
        'c.csv': [rows(5), 'read'],
        'c (1).csv': [rows(6), 'read'],
        'c (2).csv': [rows(7, 5), 'read!overlapping_copy'],
        'c.csv~': [rows(8), 'backup!backup'],
        'day=1/d.csv': [rows(9), 'read'],
        'day=2/d.csv': [rows(9), 'read!same_bytes'],
        'e.csv': [rows(10), 'read'],
        'sent/e.csv': [rows(10), 'copy!same_bytes'],
        'monday.csv': [rows(), 'read'],
        'tuesday.csv': [rows(), 'read'],
      },
      { job },
    ));

  it('include what is passed over in a folder once it is named', async () => {
    const folder = folderOf({ '_old/a.csv': rows(1), 'b.csv.part': rows(2), 'c.json': json(3), 'README.md': '' });
    const inputs = ['', '_old', 'b.csv.part', 'c.json'].map((path) => join(folder, path));
    const listing = await list({ job, inputs });
    expect(namesIn(listing, folder)).toEqual(['_old/a.csv', 'b.csv.part', 'c.json']);
    expect(listing.passedOver).toEqual({ not_data: { count: 1, files: [join(folder, 'README.md')] } });
  });

  it('are sorted the same way under a glob, unless it asks for hidden folders', async () => {
    const lake = { 'lake/.fanlake/data.mdb': [''], 'lake/samples/s.csv': [rows(3), 'lake'] };
    await expectFates(
      { 'x/a.csv': [rows(1), 'read'], 'x/_t/b.csv': [rows(2), 'hidden'], ...lake },
      { job },
      { input: '**/*.csv' },
    );
    await expectFates({ 'x/_t/b.csv': [rows(2), 'read'] }, { job }, { input: '*/_t/*.csv' });
  });

  it('are sorted the same way in a bucket', async () => {
    const keys = [
      'a.csv',
      'a (1).csv',
      '_temporary/a.csv',
      'lake/raw/a.csv',
      'lake/runs/20240301-000000000-x/report.json',
    ];
    const sources = memorySources(new Map(keys.map((key) => [`s3://b/_in/${key}`, bytesOf(rows(1))])));
    const listing = await list({ job, inputs: ['s3://b/_in/'] }, { ...servicesFor(), sources });
    expect(namesIn(listing, 's3://b/_in')).toEqual(['a.csv']);
    expect(listing.passedOver).toMatchObject({ copy: { count: 1 }, hidden: { count: 1 }, lake: { count: 2 } });
  });

  it("leave out the run's own tables, unless they are asked for", async () => {
    const folder = folderOf({ 'a.csv': rows(1), 'tables/b.csv': rows(2), 'samples/c.csv': rows(3) });
    const services = { ...servicesFor(), lake: { addressOf: (path) => join(folder, path) } };
    expect(namesIn(await list({ job, inputs: [folder] }, services), folder)).toEqual(['a.csv']);
    expect(namesIn(await list({ job, inputs: [join(folder, 'tables')] }, services), folder)).toEqual(['tables/b.csv']);
  });

  it('keep the accounts of the search that their list was made from', async () => {
    const accounts = {
      passedOver: { hidden: { count: 30, files: ['/x/.a'] } },
      warnings: [{ kind: 'k', file: 'f', message: 'm' }],
    };
    const folder = folderOf({ 'a.csv': rows(1), list: `${commentOf(accounts)}\na.csv\n` });
    expect(await list({ job, inputs: [join(folder, 'list')] })).toMatchObject(accounts);
  });

  it.each([
    ['x.log', 'x (2).log.gz', true],
    ['x.csv', 'x - Kopie (2).CSV', true],
    ['x.csv', 'x copy 2.csv', true],
    ['x.csv', 'x.csv.1', true],
    ['x.csv', "x (Ana's conflicted copy 2024-03-01).csv", true],
    ['day 1.csv', 'day 2.csv', false],
    ['x_1.csv', 'x_2.csv', false],
    ['microscopy.csv', 'micros.csv', false],
  ])('take %s and %s for copies: %s', (name, other, expected) => expect(isCopyName(name, other)).toBe(expected));
});

describe('the files of a job on GDELT', () => {
  const [one, two, three] = ['1', '2', '3'].map((tone) => `${slotFile('20240301000000', { tone }).text.trimEnd()}\n`);
  const mention = '10\t20240301000000\t20240301001500\t1\tnews.example\n';

  it('are one of each content for a slot, and the fullest under its own name is its file', () =>
    expectFates({
      '20240301000000.export.CSV': [one, 'read as copy'],
      'a/20240301000000.export.csv.gz': [gzipSync(one + two), 'copy'],
      'b/20240301000000.export.CSV.zip': [zipOf('x', bytesOf(one + two)), 'read'],
      '20240301000000.export (1).CSV': [one + two, 'copy'],
      '20240301000000.export_more.CSV': [one + two + three, 'read as copy'],
      'Copy of 20240301001500.export.CSV': [one, 'read as copy'],
      '20240301003000.export.CSV.zip': [zipOf('x', bytesOf(one)).subarray(0, 60), 'damaged_copy!damaged_copy'],
      '20240301003000.export.CSV (1).zip': [zipOf('x', bytesOf(one)), 'read as copy'],
      '20240301004500.export.CSV.zip': ['<html>No</html>', 'read'],
      '20240301004500.export_filtered.CSV': [one, 'read as copy'],
      '20240301010000.export.CSV': [one.slice(0, -5), 'read as copy'],
      '20240301010000.export (1).CSV': [one + two, 'read'],
      '20240301.export.CSV': [one + two, 'read as copy'],
      '20240302.export.CSV': [one.replace('20240301000000', '20240302'), 'read'],
    }));

  it('are told by content where the name leaves doubt', () =>
    expectFates({
      'march.dat': [one, 'read'],
      'mentions-of-france.csv': [two, 'read'],
      'headers-added.csv': ['SQLDATE,GLOBALEVENTID,NumArticles,AvgTone\n20240301,1,2,3\n', 'read'],
      'march.tar.gz': [gzipSync(TAR), 'read'],
      april: [XZ, 'read'],
      '20240301000000.export.CSV.xz': [XZ, 'read as copy'],
      '20240301000000.mentions.CSV.xz': [XZ, 'not_for_job'],
      '20240301000000.gkg.csv.zip': ['', 'not_for_job'],
      '20240301000000.export.xlsx': [WORKBOOK, 'unsupported_format!unsupported_format'],
      'mentions-october.csv': [mention, 'not_data'],
      'CSV.header.dailyupdates.txt': ['GLOBALEVENTID\tSQLDATE\tMonthYear\tYear\n', 'not_data'],
      'query.sql': ['SELECT GLOBALEVENTID, SQLDATE, Year, AvgTone FROM events\nWHERE SQLDATE > 20240301\n', 'not_data'],
      'notes.txt': ['March, so far.\n', 'not_data'],
    }));

  it('stand for their days when they hold a year or a month', () =>
    expectFates(
      {
        '1979.zip': ['', 'other_days'],
        '2005.zip': ['', 'read'],
        '200601.csv': [one, 'read'],
        '200601 (1).csv': [one, 'copy'],
        '200602.zip': ['', 'other_days'],
        '20060101000000.translation.export.CSV': [one, 'other_feed'],
      },
      { from: '2005-06', to: '2006-01-15', feed: 'english' },
    ));

  it("are one for each slot of a user's recipe, which knows nothing of copies", () => {
    const slot = { id: '20240301.till', day: '2024-03-01', feed: 'shop', kind: 'till', perDay: 1 };
    const job = {
      name: 'raw',
      configure: () => ({ identify: (name) => (name.endsWith('.csv') ? { slot } : undefined) }),
    };
    const cases = {
      'a.csv': [one, 'copy!differing_copy'],
      'b.csv': [one + two, 'read'],
      'c.txt': [one, 'not_for_job'],
    };
    return expectFates({ ...cases, 'd.tgz': [gzipSync(TAR), 'not_for_job!archive'] }, {}, { job });
  });
});

it('a missing path of a list is shown as it was resolved', async () => {
  const folder = folderOf({ 'lists/m.txt': 'data/a.csv\n' });
  const { files } = await list({ inputs: [join(folder, 'lists/m.txt')] });
  expect(files[0].problem.reason).toContain(`nothing is at ${join(folder, 'lists/data/a.csv')}`);
  expect(files[0].problem.reason).toContain("start at that list's own folder");
});

describe('files that are read with a doubt', () => {
  const rows = (...shops) => shops.map((shop) => `2024-03-01,${shop},1\n2024-03-02,${shop},2\n`).join('');
  const csv = (...shops) => `day,shop,units\n${rows(...shops)}`;
  const warned = async (contents, request = { job: 'crawler-logs' }) =>
    (await list({ ...request, inputs: [folderOf(contents)] })).warnings.map(
      ({ kind, file }) => `${kind} ${file.split('/').at(-1)}`,
    );

  it('are parts beside the file that joins them, and a copy that was saved anew', async () => {
    expect(await warned({ 'north.csv': csv('N'), 'south.csv': csv('S'), 'all.csv': csv('N', 'S') })).toEqual([
      'overlapping_copy north.csv',
      'overlapping_copy south.csv',
    ]);
    expect(await warned({ 'north.csv': csv('N'), 'excel.csv': csv('N').replaceAll(',', ';') })).toHaveLength(1);
  });

  it('are not the files of several days, or files with a few rows in common', async () => {
    expect(await warned({ '2024-03-01.csv': csv('N'), '2024-03-02.csv': csv('N', 'S') })).toEqual([]);
    expect(await warned({ 'north.csv': csv('N', 'E'), 'south.csv': csv('N', 'S') })).toEqual([]);
  });

  it('include a file that --from cannot apply to, and an unfinished one with no other ending', async () => {
    const { text } = slotFile('20240301000000');
    expect(await warned({ 'all.csv': text, 'more.part': text }, { from: '2024-03-02' })).toEqual([
      'undated all.csv',
      'unfinished more.part',
    ]);
  });
});
