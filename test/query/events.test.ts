import { beforeAll, expect, test } from 'vitest';
import { findEventType } from '../../lib/gdelt/find-event-type.ts';
import { withDatabase } from '../../lib/query/database.ts';
import { queryEvents, queryStories, sql } from '../../lib/query/index.ts';
import { topStories } from '../../lib/query/stories.ts';
import { eventFiles, lastingFolders, runFiles } from '../support/small-lakes.ts';

const folder = lastingFolders();
const lake = folder();
const told = (url, code, place, goldstein = '-6.5') => ({
  SOURCEURL: url && `https://synthetic.example/${url}`,
  EventCode: code,
  EventRootCode: code.slice(0, 2),
  GoldsteinScale: goldstein,
  ActionGeo_CountryCode: place,
});

beforeAll(async () => {
  const events = [
    ['2019-12-01', 'FRA', 'ARG', -4, 1, told('march', '1411', 'CH')],
    ['2019-12-01', 'FRA', 'ARG', -6, 2, told('march', '145', 'CH', '-7.5')],
    ['2019-12-01', 'FRA', 'ARG', -8, 2, told('march', '145', 'CH', '')],
    ['2019-12-01', 'FRA', 'ARG', 3, 9, told('visit', '042', 'CH', '1.9')],
    ['2019-12-01', 'ARG', 'FRA', 5, 1, told('visit', '043', 'SZ', '2.8')],
    ['2019-12-02', 'FRA', 'ARG', 1, 1, told('odd', '---', 'CH', '')],
    ['2019-12-02', 'FRA', 'ARG', 1, 1, told('', '010', '', '0')],
  ];
  await runFiles(folder(), eventFiles(events), { job: 'events', lake });
});

test("events are counted by place and root, and a share is of all the country's events", async () => {
  const china = { period: '2019-12', country: 'CH' };
  expect((await queryEvents({ lake, country: 'China', by: 'month' })).rows).toEqual([
    { ...china, event_root_code: '04', event: 'Consultation', events: 1, share: 0.2, goldstein: 1.9, avg_tone: 3 },
    { ...china, event_root_code: '14', event: 'Protest', events: 3, share: 0.6, goldstein: -7, avg_tone: -6 },
    { ...china, event_root_code: null, event: null, events: 1, share: 0.2, goldstein: null, avg_tone: 1 },
  ]);
  expect((await queryEvents({ lake, by: 'month' })).notes).toContain(
    'The files run from 2019-12-01 to 2019-12-02, which is only a part of 2019-12.',
  );
  expect((await queryEvents({ lake })).notes).toContain('Left out, for having no place: 1 of the events.');
});

test.each([
  ['Protests', 'Protest', 3],
  ['14', 'Protest', 3],
  ['conflict', 'Protest', 3],
  ['141', 'Protest rally or demonstration', 1],
  ['4', 'Consultation', 1],
])('--type %s', async (type, event, events) => {
  expect((await queryEvents({ lake, country: 'CHN', type })).rows).toMatchObject([
    { event, events, share: events / 4 },
  ]);
});

test("two letters are ISO's, with a note where FIPS differs", async () => {
  const { rows, notes } = await queryEvents({ lake, country: 'CH' });
  expect(rows).toMatchObject([{ country: 'SZ' }]);
  expect(notes.at(-1)).toMatch(/Switzerland.*China/);
});

test('stories are one row a URL, the most covered first', async () => {
  const { rows, notes } = await queryStories({ lake, pair: 'France,Argentina' });
  expect(rows.map(Object.values)).toEqual([
    ['https://synthetic.example/visit', null, 1, 9, 3, 'Visit made'],
    ['https://synthetic.example/march', null, 3, 5, -6, 'Riot or violent protest'],
    ['https://synthetic.example/odd', null, 1, 1, 1, '---'],
  ]);
  expect(notes.join('\n')).toMatch(/no URL: 1 .*fanlake run articles --from 2019-12-02 --to 2019-12-02/s);
  const both = await queryStories({ lake, pair: 'ARG,FRA', bothWays: true, day: '2019-12-01' });
  expect(both.rows).toMatchObject([{ events: 2, articles: 10, event: 'Visit made' }, { events: 3 }]);
});

test('the top stories of many pairs and days come in one pass', async () => {
  const wanted = [
    { day: '2019-12-01', actor1_country: 'ARG', actor2_country: 'FRA' },
    { day: '2019-12-01', actor1_country: 'FRA', actor2_country: 'ARG' },
  ];
  expect(await withDatabase({ lake }, (database) => topStories(database, wanted, { each: 1 }))).toMatchObject([
    { ...wanted[0], event: 'Visit hosted' },
    { ...wanted[1], event: 'Visit made' },
  ]);
});

test('the lookups join to events, and no code in them comes twice', async () => {
  const joined = `SELECT label, name, iso3 FROM events_events JOIN event_codes ON code = event_code
    JOIN countries ON fips = action_country WHERE actor1_country = 'ARG'`;
  expect((await sql(joined, { lake })).rows).toEqual([{ label: 'Visit hosted', name: 'Switzerland', iso3: 'CHE' }]);
  const twice = ['cameo', 'iso2', 'iso3', 'fips'].map((code) => `count(${code}) - count(DISTINCT ${code})`);
  expect((await sql(`SELECT ${twice.join(' + ')} AS n FROM countries`, { lake: folder() })).rows).toEqual([{ n: 0 }]);
});

test('an absent dataset or pair gets the command to type', async () => {
  await expect(queryEvents({ lake: folder() })).rejects.toThrow('fanlake run events --from');
  await expect(queryStories({ lake })).rejects.toThrow('--pair FRA,ARG');
});

test('riots and sanctions go by those words', () => {
  expect(['riots', 'Sanctions'].flatMap((word) => findEventType(word).codes)).toEqual(['145', '163']);
});
