import { beforeAll, expect, test } from 'vitest';
import { readPage } from '../../lib/dashboard/read-lake.ts';
import { withDatabase } from '../../lib/query/database.ts';
import { lastingFolders } from '../support/small-lakes.ts';
import { LINKS, loadStory } from './story-lake.ts';

const folder = lastingFolders();
const lake = folder();
const pageOf = (scope?) => withDatabase({ lake }, (database) => readPage(database, { budget: 1e7, ...scope }));

beforeAll(async () => {
  await loadStory(folder, lake, ['country-tone', 'events']);
  await loadStory(folder, lake, ['country-tone'], { name: 'made-up', synthetic: true });
});

test('stories come from an events dataset that is as real as the shifts, whichever dataset is named', async () => {
  const [real] = (await pageOf({ name: 'country-tone' })).shifts;
  expect(real).toMatchObject({ day: '2019-12-12', storySource: 'events' });
  expect(real.stories[0]).toMatchObject(['2019-12-12.FRA.ARG', LINKS.map((url) => ({ url }))]);
  const [madeUp] = (await pageOf({ name: 'made-up' })).shifts;
  expect([madeUp.rows, madeUp.storySource, madeUp.stories]).toEqual([real.rows, undefined, []]);
});

test('stories that do not fit, and days that would take long to count, are named as left out', async () => {
  const { shifts, leftOut } = await pageOf({ name: 'country-tone', budget: 7000 });
  expect(shifts[0].stories.map(([key]) => key)).toEqual(['2019-12-12.FRA.ARG']);
  expect(leftOut.join()).toContain('the stories of the 1 weakest shifts did not fit');

  const scope = { name: 'events', mostCountedBytes: 1 };
  expect(await pageOf(scope)).toMatchObject({
    events: [{ from: '2019-12-12', keys: Array(5).fill([expect.any(String), expect.any(String), 1]) }],
    leftOut: [expect.stringContaining('the days before 2019-12-12 are left out')],
  });
  expect((await pageOf({ ...scope, from: '2019-12-11' })).events[0].keys[0][2]).toBe(2);
});
