import { beforeAll, describe, expect, test } from 'vitest';
import { ARTICLE_COLUMNS } from '../../lib/gdelt/columns.ts';
import { queryArticles, queryEvents, queryShifts, queryStories, sql } from '../../lib/query/index.ts';
import { fanlake } from '../support/cli.ts';
import { eventFiles, lastingFolders, runFiles } from '../support/small-lakes.ts';

const folder = lastingFolders();

/** Made-up GKG files, from rows of `[slot, site, tone, other cells]`. */
function articleFiles(articles) {
  const files = {};
  for (const [index, [slot, site, tone, others]] of articles.entries()) {
    const cells = {
      GKGRECORDID: `${slot}-${index}`,
      DATE: slot,
      SourceCollectionIdentifier: 1,
      SourceCommonName: site,
      DocumentIdentifier: `https://${site}/${index}`,
      V2Tone: `${tone},1,1,2,20,0,300`,
      ...others,
    };
    files[`${slot}.gkg.csv`] =
      `${files[`${slot}.gkg.csv`] ?? ''}${ARTICLE_COLUMNS.map((name) => cells[name] ?? '').join('\t')}\n`;
  }
  return files;
}

const FILES = articleFiles([
  [
    '20191201000000',
    'news.example',
    -4,
    { Themes: 'PROTEST;ARREST;', Persons: 'ada lovelace', Extras: '<PAGE_TITLE>=A march</PAGE_TITLE>' },
  ],
  ['20191201130000', 'world.news.example', -2, { Themes: 'PROTEST', Locations: '1#China#CH#CH#35#105#CH' }],
  ['20191201130000', 'fakenews.example', 6, { Themes: 'PROTEST_VIOLENT', Organizations: 'united nations' }],
  ['20191201230000', 'other.example', 0, { Locations: '1#Switzerland#SZ#SZ#47#8#SZ' }],
  ['20191202000000', 'other.example', 1, { Themes: 'ARREST' }],
]);

describe.each(['parquet', 'csv'])('a lake of %s', (format) => {
  const lake = folder();
  beforeAll(async () => {
    await runFiles(folder(), FILES, { job: 'articles', lake, format });
    const late = { SQLDATE: '20191101', SOURCEURL: 'https://news.example/0' };
    const events = eventFiles([
      ['2019-12-01', 'FRA', 'ARG', -4, 3, late],
      ['2019-12-20', 'DEU', 'BRA', -4, 3, { SOURCEURL: late.SOURCEURL }],
    ]);
    await runFiles(folder(), events, { job: 'events', lake, format });
  });

  test("a share is of all the period's articles, and a period with no match is 0", async () => {
    expect((await queryArticles({ lake, theme: 'protest' })).rows).toEqual([
      { period: '2019-12-01', articles: 2, share: 0.5, avg_tone: -3 },
      { period: '2019-12-02', articles: 0, share: 0, avg_tone: null },
    ]);
  });

  test.each([
    [{}, 5, 0.2],
    [{ person: 'Ada  Lovelace' }, 1, -4],
    [{ organization: 'United Nations' }, 1, 6],
    [{ country: 'China' }, 1, -2],
    [{ domain: 'https://www.News.example/' }, 2, -3],
    [{ domain: 'news.example', theme: 'ARREST' }, 1, -4],
  ])('%j', async (options, articles, avg_tone) => {
    expect((await queryArticles({ lake, by: 'month', ...options })).rows).toEqual([
      { period: '2019-12', articles, share: articles / 5, avg_tone },
    ]);
  });

  test('a theme that no article has is a mistake, and such a name is only noted', async () => {
    await expect(queryArticles({ lake, theme: 'AREST' })).rejects.toThrow('Did you mean "ARREST"?');
    const { rows, notes } = await queryArticles({ lake, person: 'Lovelace' });
    expect([rows, notes.at(-1)]).toEqual([[], expect.stringContaining('Did you mean "ada lovelace"?')]);
    expect((await queryArticles({ lake, theme: 'ARREST', country: 'China' })).rows).toEqual([]);
    expect((await queryArticles({ lake, theme: 'PROTEST', from: '2019-12-02' })).rows).toEqual([]);
  });

  test('a story has the title of its article, also one that told of an older event', async () => {
    expect((await queryStories({ lake, pair: 'FRA,ARG', day: '2019-11-01' })).rows).toMatchObject([
      { title: '=A march' },
    ]);
  });

  test('a title is also found where the article was filed weeks before', async () => {
    expect((await queryStories({ lake, pair: 'DEU,BRA' })).rows).toMatchObject([{ title: '=A march' }]);
  });

  test('lists are lists in SQL, and an empty one is not null', async () => {
    const { rows } = await sql('SELECT themes FROM articles_articles ORDER BY record_id', { lake, to: '2019-12-01' });
    expect(rows.map(({ themes }) => themes)).toEqual([['PROTEST', 'ARREST'], ['PROTEST'], ['PROTEST_VIOLENT'], []]);
  });

  test("a table's lists are printed as in its CSV, and others as JSON", async () => {
    const text = "SELECT themes, ['a'] AS own FROM articles_articles WHERE len(themes) = 2";
    expect((await fanlake(['sql', text, '--lake', lake])).stdout).toBe('themes,own\nPROTEST;ARREST,"[""a""]"\n');
  });

  test('a column that was not loaded gets the command that adds it', async () => {
    for (const text of ['SELECT actor1_name FROM events_events', 'SELECT e.Is_Root FROM events_events e']) {
      await expect(sql(text, { lake })).rejects.toThrow('fanlake dataset rebuild events --columns all --lake');
    }
  });
});

test('a dataset that was filtered as it loaded says so after later runs too, until it is dropped', async () => {
  const lake = folder();
  const [first, ...others] = Object.entries(FILES);
  await runFiles(folder(), Object.fromEntries([first]), { job: 'articles', lake, options: { theme: 'PROTEST' } });
  await runFiles(folder(), Object.fromEntries(others), { job: 'articles', lake });
  const { rows, notes } = await queryArticles({ lake, country: 'China' });
  expect([rows[0].share, notes[0]]).toEqual([0.5, expect.stringContaining('was loaded with --theme PROTEST')]);

  await fanlake(['dataset', 'drop', 'articles', '--yes', '--lake', lake]);
  await expect(queryArticles({ lake })).rejects.toThrow('has no dataset articles');
});

test('datasets that kept no row give empty answers, with the columns that were asked for', async () => {
  const [lake, events] = [folder(), eventFiles([['2019-12-01', 'FRA', '', 1, 1]])];
  await runFiles(folder(), events, { job: 'events', lake, options: { country: 'Tuvalu', columns: 'NumMentions' } });
  await runFiles(folder(), events, { lake });
  await runFiles(folder(), FILES, { job: 'articles', lake, options: { theme: 'KILL' } });
  for (const query of [queryArticles, queryEvents, queryShifts, queryStories]) {
    expect((await query({ lake, pair: 'FRA,ARG' })).rows).toEqual([]);
  }
  const { columns, rows, notes } = await sql('FROM events_events', { lake });
  expect([columns.slice(16), rows]).toEqual([['source_url', 'mentions'], []]);
  expect(notes[0]).toContain('was loaded with --country');
  await expect(sql('SELECT is_root FROM events_events', { lake })).rejects.toThrow('dataset rebuild events');
});
