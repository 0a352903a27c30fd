import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { sql } from '../../lib/index.ts';
import articles from '../../lib/jobs/articles/job.ts';
import events from '../../lib/jobs/events/job.ts';
import mentions from '../../lib/jobs/mentions/job.ts';
import articlesSample from '../../lib/samples/articles.ts';
import eventsSample from '../../lib/samples/events.ts';
import mentionsSample from '../../lib/samples/mentions.ts';
import { lastingFolders, runFiles } from '../support/small-lakes.ts';
import { articleLine, compute, eventLine, GKG_SLOT, MENTIONS_SLOT, mentionLine, SLOT } from './harness.ts';

const page = readFileSync(new URL('../../docs/sql.md', import.meta.url), 'utf8');
const RECIPES = [...page.matchAll(/```sql\n(.*?)```/gs)].map(([, statement]) => statement);
const folder = lastingFolders();
const lake = folder();

const url = (name) => `https://synthetic.example/${name}`;
const article = (name, tone, cells = {}) =>
  articleLine({
    DocumentIdentifier: url(name),
    V2Tone: `${tone},1,1,1,1,1,9`,
    Extras: `<PAGE_TITLE>${name}</PAGE_TITLE>`,
    ...cells,
  });
const mention = (GLOBALEVENTID, name, Confidence = '50') =>
  mentionLine({ GLOBALEVENTID, MentionSourceName: name, MentionIdentifier: url(name), Confidence });

beforeAll(async () => {
  const abroad = { Actor1CountryCode: 'USA', Actor2CountryCode: 'CHN' };
  const files = {
    events: [
      SLOT,
      eventLine(),
      eventLine({ GLOBALEVENTID: 2, ...abroad, ActionGeo_CountryCode: 'FR' }),
      eventLine({ GLOBALEVENTID: 3, ...abroad }),
    ],
    mentions: [
      MENTIONS_SLOT,
      mention(1, 'a'),
      mention(1, 'a', '80'),
      mention(1, 'b'),
      mention(2, 'b'),
      mention(3, 'c'),
    ],
    articles: [
      GKG_SLOT,
      article('a', -1),
      article('b', -3, { Themes: 'SCIENCE', Locations: '1#France#FR;1#Spain#SP' }),
      article('c', 5, { SourceCommonName: 'other.example', TranslationInfo: 'srclc:fra;eng:x' }),
    ],
  };
  for (const [job, [name, ...lines]] of Object.entries(files)) {
    await runFiles(folder(), { [name]: lines.join('') }, { job, lake });
  }
});

test('the recipes on their page give the right answers', async () => {
  const answers = [];
  for (const recipe of RECIPES) answers.push((await sql(recipe, { lake })).rows.map((row) => Object.values(row)));
  const words = expect.stringMatching(/appeal/i);
  expect(answers).toEqual([
    [
      ['2024-03-01', 'FR', 'eng', 2, -2],
      ['2024-03-01', 'FR', 'fra', 1, 5],
      ['2024-03-01', 'SP', 'eng', 1, -3],
    ],
    [
      [1, '2024-03-01', words, 3, 2, url(1)],
      [2, '2024-03-01', words, 1, 1, url(1)],
    ],
    [
      ['person', 'ana test', 2, -2],
      ['place', 'France', 1, -3],
      ['place', 'Paris, France', 1, -1],
      ['place', 'Spain', 1, -3],
      ['theme', 'SCIENCE', 2, -2],
      ['theme', 'EDUCATION', 1, -1],
    ],
    [
      [1, '0251', url('a'), 'a', -1, 80],
      [1, '0251', url('b'), 'b', -3, 50],
    ],
  ]);
});

test("the demo's mentions and articles are those of its events, and the page's source is among them", async () => {
  const rowsOf = async (job, sample) => (await compute(job, sample({ seed: 1, scale: 0.005 }).files)).rows;
  const reported = (await rowsOf(events, eventsSample)).map((row) => `${row.event_id} ${row.source_url}`).sort();
  const mentioned = await rowsOf(mentions, mentionsSample);
  const written = await rowsOf(articles, articlesSample);
  expect(mentioned.map((row) => `${row.event_id} ${row.url}`).sort()).toEqual(reported);
  expect(new Set(written.filter((row) => row.title).map((row) => row.url))).toEqual(
    new Set(mentioned.map((row) => row.url)),
  );
  expect(written.map((row) => row.source)).toContain(/source = '(.*?)'/.exec(page)[1]);
});
