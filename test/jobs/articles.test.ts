import { describe, expect, test } from 'vitest';
import { ARTICLE_COLUMNS } from '../../lib/gdelt/columns.ts';
import articles from '../../lib/jobs/articles/job.ts';
import { articleLine, computeText, eventLine, GKG_SLOT, mapFile } from '../gdelt/harness.ts';
import { scratch } from '../support/cli.ts';
import { casePath, describeRealData, realPath } from '../support/real-data.ts';
import { runHere } from '../support/run-here.ts';
import { expectRowsLike, readTable } from '../support/tables.ts';

const { map } = articles.configure({});
const read = (text, options = {}, name = GKG_SLOT) => computeText(articles, text, name, options);
const linesOf = (changes) =>
  changes.map((cells, at) => articleLine({ GKGRECORDID: `20240301001500-${at}`, ...cells })).join('');
const titled = (title) => ({ Extras: `<PAGE_TITLE>${title}</PAGE_TITLE>` });

/** Runs the job, and holds its Parquet, as DuckDB reads it, to a file in which lists are joined. */
async function expectTable(inputs, expected) {
  const lake = scratch();
  const report = await runHere({ job: 'articles', inputs, lake });
  const rows = await readTable(lake, 'articles/articles');
  const lists = ['themes', 'persons', 'organizations', 'places', 'countries'];
  expectRowsLike(
    rows.map((row) => ({ ...row, ...Object.fromEntries(lists.map((name) => [name, row[name].join(';')])) })),
    expected,
  );
  expect([report.status, report.warnings ?? []]).toEqual(['complete', []]);
  return report;
}

test('odd articles give their expected table', async () => {
  const { rows } = await expectTable([casePath('odd-articles')], casePath('expected/odd-articles.articles.csv'));
  expect(rows).toEqual({ read: 5, kept: 4, skipped: { duplicate: 1 }, rejected: {}, repaired: { line_break: 1 } });
});

test.each([
  [titled(' R&D &amp; &#x4E2D;&#233;&eacute; &#x1F600;&#xA0;'), { title: 'R&D & 中éé 😀' }],
  [titled('cut&copy &notes &#x92;'), { title: 'cut&copy &notes ’' }],
  [titled('&amp;lt;'), { title: '&lt;' }],
  [titled(' '), { title: null }],
  [{ Extras: '<PAGE_TITLE>First</PAGE_TITLE><PAGE_LINKS>a?b&c</PAGE_LINKS>' }, { title: 'First' }],
  [{ Extras: '<PAGE_LINKS>a?b&c</PAGE_LINKS>' }, { title: null }],
  [{ Themes: ';B;A;;B;', V2Themes: 'C,1;' }, { themes: ['B', 'A'] }],
  [
    { Themes: '', Locations: '' },
    { themes: [], places: [], countries: [] },
  ],
  [{ Organizations: 'smith, jones & co;"the" firm' }, { organizations: ['smith, jones & co', '"the" firm'] }],
  [
    { Locations: '0#Georgia, , Georgia#GG#GG#42#.5#1#GG;1##RB#RB###RB;4#Batumi#GG#GG04#41#41#-1;1#Sea' },
    { places: ['Georgia, , Georgia', 'Batumi', 'Sea'], countries: ['GG', 'RB'] },
  ],
  [{ Locations: '4#One; two#FR#FR00#1#2#3' }, { places: ['One'], countries: [] }],
  [{ TranslationInfo: '' }, { language: 'eng' }],
  [{ TranslationInfo: 'srclc:zho;eng:Moses 2.1.1' }, { language: 'zho' }],
  [{ V2Tone: '-3.5E-15,0,1e1,0,0,0,7' }, { tone: -3.5e-15, positive: 0, negative: 10, words: 7 }],
  [{ V2Tone: '' }, { tone: null, words: null }],
  [{ GCAM: 'c1.1:1,'.repeat(60_000) }, { title: 'A made-up title' }],
])('the article %# is read rightly', async (changes, cells) => {
  const { rows, counts, warnings } = await read(articleLine(changes));
  expect([rows, counts.repaired, warnings]).toEqual([[expect.objectContaining(cells)], {}, []]);
});

test('a lone Latin-1 byte or an unreadable score costs no row, and a bad time does', async () => {
  const text = linesOf([{ Persons: 'jos\xe9;ana' }, { V2Tone: '42#.5,1,2,3,4,5,6' }, { DATE: '0' }]);
  const { rows, counts } = await read(Buffer.from(text, 'latin1'));
  expect(rows).toMatchObject([{ persons: ['jos\ufffd', 'ana'] }, { tone: null, positive: 1 }]);
  expect(counts).toMatchObject({ rejected: { bad_date: 1 }, repaired: { bad_optional: 1 } });
});

describe('lines without a tab', () => {
  const wrapped = { Extras: '<PAGE_LINKS>one\n\ntwo</PAGE_LINKS><PAGE_TITLE>After</PAGE_TITLE>' };

  test('continue their article wherever the file is cut into chunks, and blank ones alone are no repair', async () => {
    const text = linesOf([wrapped, { Extras: '\n' }, { DATE: '' }, wrapped]);
    const whole = await mapFile(map, GKG_SLOT, text);
    expect(whole).toMatchObject({ counts: { kept: 3, repaired: { line_break: 2 } }, samples: [{ line: 6 }] });
    const late = linesOf(Array(30).fill({ GCAM: 'x'.repeat(10_000) })) + text;
    const expected = await mapFile(map, GKG_SLOT, late);
    for (const size of [53, 211, 300_700]) expect(await mapFile(map, GKG_SLOT, late, size)).toEqual(expected);
    expect((await read(text.replaceAll('\n', '\r\n'))).rows.map((row) => row.title)).toEqual(['After', null, 'After']);
  });

  test('are rejected after a row that is not whole, and refused past the longest record', async () => {
    const text = `${articleLine()}a\tb\nmore\n`;
    expect((await read(text)).counts).toMatchObject({ kept: 1, rejected: { column_count: 2 } });
    await expect(read(articleLine() + `${'x'.repeat(999)}\n`.repeat(3000))).rejects.toThrow(/lines without a tab/);
  });
});

describe('a file saved again', () => {
  const changes = [titled('"Quoted", and\nbroken'), { Persons: 'josé', TranslationInfo: 'srclc:spa;eng:x' }];
  const rows = changes.map((cells, at) =>
    articleLine({ GKGRECORDID: `20240301001500-${at}`, ...cells })
      .slice(0, -1)
      .split('\t'),
  );
  const quoted = (cell, quote) => (/[",;\n]/.test(cell) ? `"${cell.replaceAll('"', quote)}"` : cell);
  const save = (table, delimiter = ',', quote = '""') =>
    table.map((row) => `${row.map((cell) => quoted(cell, quote)).join(delimiter)}\n`).join('');
  const CODEBOOK = `GKGRECORDID V2.1DATE V2SOURCECOLLECTIONIDENTIFIER V2SOURCECOMMONNAME V2DOCUMENTIDENTIFIER V1COUNTS
    V2.1COUNTS V1THEMES V2ENHANCEDTHEMES V1LOCATIONS V2ENHANCEDLOCATIONS V1PERSONS V2ENHANCEDPERSONS V1ORGANIZATIONS
    V2ENHANCEDORGANIZATIONS V1.5TONE V2.1ENHANCEDDATES V2GCAM V2.1SHARINGIMAGE V2.1RELATEDIMAGES V2.1SOCIALIMAGEEMBEDS
    V2.1SOCIALVIDEOEMBEDS V2.1QUOTATIONS V2.1ALLNAMES V2.1AMOUNTS V2.1TRANSLATIONINFO V2EXTRASXML`.split(/\s+/);
  const headed = [ARTICLE_COLUMNS, ...rows];

  test.each(
    Object.entries({
      BigQuery: save(headed),
      'pandas, with its index and numbered columns': save([
        ['', ...Object.keys(CODEBOOK)],
        ...rows.map((row, at) => [`${at}`, ...row]),
      ]),
      'pandas, between tabs': save(headed, '\t'),
      Spark: save(rows, ',', '\\"'),
      "the codebook's names, in another order": save([CODEBOOK, ...rows].map((row) => row.toReversed())),
      'a spreadsheet, which rounds the time': save(
        [ARTICLE_COLUMNS, ...rows.map((row) => row.with(1, '2,02403E+13'))],
        ';',
      ),
    }),
  )('by %s gives the same rows', async (_, text) => {
    expect(await read(text, {}, 'saved.csv')).toMatchObject({
      rows: (await read(linesOf(changes))).rows,
      warnings: [],
    });
  });

  test('with few columns has nulls and a warning, and is refused by a filter on what it lacks', async () => {
    const text = save(headed.map((row) => [1, 4, 8, 15].map((at) => row[at])));
    const { rows, warnings } = await read(text, {}, 'saved.csv');
    expect(rows[0]).toMatchObject({ record_id: null, title: null, language: null, themes: [], tone: -1.5 });
    expect(warnings).toMatchObject([{ kind: 'missing_column', message: expect.stringContaining(' Themes,') }]);
    await expect(read(text, { theme: 'KILL' }, 'saved.csv')).rejects.toThrow(/has no Themes in its header/);
  });
});

test('GKG 1.0 is refused by name, whether its header or its file name shows it', async () => {
  const header = 'DATE NUMARTS COUNTS THEMES LOCATIONS PERSONS ORGANIZATIONS TONE CAMEOEVENTIDS SOURCES SOURCEURLS';
  const row = '20200101\t1\t\tKILL;\t\t\t\t-1,1,2,3,4,5\t\tsynthetic.example\thttps://synthetic.example/1\n';
  await expect(read(`${header.replaceAll(' ', '\t')}\n${row}`, {}, 'saved.csv')).rejects.toThrow(/GKG 1\.0/);
  await expect(read(row, {}, '20200101.gkg.csv')).rejects.toThrow(/GKG 1\.0/);
  await expect(read(eventLine(), {}, 'saved.csv')).rejects.toThrow(/holds GDELT events.*the job events/);
});

test('--theme and --country each keep any of their values, and together both must hold', async () => {
  const text = linesOf([
    { Themes: 'TAX_KILL;KILLER' },
    { Themes: 'A;KILL' },
    { Themes: 'PROTEST', Locations: '1#France#FR;1#Serbia#RB' },
    { Themes: '', Locations: '1#Russia#RS' },
  ]);
  const kept = async (options) => (await read(text, options)).rows.map((row) => row.record_id.at(-1)).join('');
  expect(await kept({ theme: 'protest,kill' })).toBe('12');
  expect(await kept({ country: 'Serbia' })).toBe('2');
  expect(await kept({ country: 'RUS,SRB', theme: 'PROTEST' })).toBe('2');
  expect((await read(text, { theme: 'NONE' })).counts).toMatchObject({ read: 4, skipped: { filtered: 4 } });
  const { settings } = articles.configure({ theme: 'protest, KILL,kill', country: 'Russia,fr' });
  expect(settings).toEqual({ country: 'FRA,RUS', theme: 'KILL,PROTEST' });
  expect(() => articles.configure({ country: 'EUR' })).toThrow(/no code for/);
});

describeRealData('real files', () => {
  test('give their expected table, with no warning', async () => {
    const inputs = ['data/gkg', 'data/gkg-resaved'].map(realPath);
    const { rows } = await expectTable(inputs, realPath('expected/articles.articles.csv'));
    expect(rows).toMatchObject({ read: 1260, kept: 1260, repaired: {} });
  });
});
