import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { collect } from '../../lib/query/answer.ts';
import { withDatabase } from '../../lib/query/database.ts';
import { queryTone } from '../../lib/query/index.ts';
import { answerSql } from '../../lib/query/sql.ts';
import { answerTone } from '../../lib/query/tone.ts';
import { eventFiles, lastingFolders, runFiles } from '../support/small-lakes.ts';

const folder = lastingFolders();
const day = (number, tone) => [`2019-12-0${number}`, 'FRA', 'ARG', tone, 1];
let lake;

beforeEach(async () => {
  vi.stubEnv('FANLAKE_CACHE', folder());
  lake = folder();
  await runFiles(folder(), eventFiles([day(1, 1), day(2, 2), day(3, 3)]), { lake });
});

/** Asks through the lake's port alone, as with a stack, and notes which days of pairs were read. */
function askRemotely(answer, afterRead = async () => {}) {
  return withDatabase({ lake }, async (database) => {
    const fetched = [];
    const read = async (path) => {
      const bytes = await database.lake.read(path);
      if (path.includes('/pairs/') && fetched.push(/dt=([\d-]+)/.exec(path)[1])) await afterRead();
      return bytes;
    };
    const { rows } = await collect(await answer({ ...database, folder: undefined, lake: { ...database.lake, read } }));
    return { rows, fetched: fetched.sort() };
  });
}

const tone = (options) => (database) => answerTone(database, options);

test('only the days asked for are fetched, and again only when they change', async () => {
  expect((await askRemotely(tone({ from: '2019-12-02' }))).fetched).toEqual(['2019-12-02', '2019-12-03']);
  await runFiles(folder(), eventFiles([day(3, 30)]), { lake });
  const { rows, fetched } = await askRemotely(tone({}));
  expect(fetched).toEqual(['2019-12-01', '2019-12-03']);
  expect(rows.map(({ avg_tone }) => avg_tone)).toEqual([1, 2, 30]);
  const copies = readdirSync(process.env.FANLAKE_CACHE, { recursive: true }).filter((path) =>
    /pairs.*\.parquet./.test(path),
  );
  expect(copies).toHaveLength(3);
});

test('a part that changes while it is fetched is fetched again', async () => {
  const change = vi.fn().mockImplementationOnce(() => runFiles(folder(), eventFiles([day(1, 10)]), { lake }));
  const { rows } = await askRemotely(tone({ to: '2019-12-01' }), change);
  expect(rows).toMatchObject([{ avg_tone: 10 }]);
});

test('SQL fetches the views that it names, and one part of those that it only lists', async () => {
  const ask = (text, options = {}) => askRemotely((database) => answerSql(database, text, options));
  expect((await ask('FROM country_tone_coverage')).fetched).toEqual([]);
  expect(await ask('SHOW TABLES')).toEqual({
    rows: ['countries', 'country_tone_coverage', 'country_tone_pairs', 'event_codes'].map((name) => ({ name })),
    fetched: ['2019-12-03'],
  });
  const count = 'SELECT count(*) AS n FROM country_tone_pairs';
  expect(await ask(count, { to: '2019-12-01' })).toEqual({ rows: [{ n: 1 }], fetched: ['2019-12-01'] });
  expect((await ask(count, { from: '2020' })).rows).toEqual([{ n: 0 }]);
  expect((await ask("SELECT count(*) AS n FROM query_table('country_' || 'tone_pairs')")).rows).toEqual([{ n: 3 }]);
});

test('a folder that no pattern can name is read through the cache', async () => {
  const odd = join(folder(), 'back\\slash[1]');
  await runFiles(folder(), eventFiles([day(1, 5)]), { lake: odd });
  expect((await queryTone({ lake: odd })).rows).toMatchObject([{ avg_tone: 5 }]);
});
