import { beforeAll, describe, expect, test } from 'vitest';
import { seededRandom } from '../../lib/contracts/sample.ts';
import { addDays } from '../../lib/formats/text/day.ts';
import { queryShifts } from '../../lib/query/index.ts';
import { findShifts } from '../../lib/query/shift-score.ts';
import { eventLine } from '../gdelt/harness.ts';
import { lastingFolders, runFiles } from '../support/small-lakes.ts';

const folder = lastingFolders();
const MONDAY = '2024-01-01';
const USUAL = { big: 400, busy: 150, middling: 60, other: 50, small: 20, rare: 2 };

/** Five weeks of pairs with a tone near -2. `change` may give a pair other counts on a day, which counts from 0. */
function shiftsOn(today, change) {
  const random = seededRandom(1);
  const days = Array.from({ length: today + 1 }, (_, index) => {
    const pairs = Object.entries(USUAL).map(([pair, usual]) => {
      const events = Math.max(1, Math.round(usual + Math.sqrt(usual) * 3 * (random() - 0.5)));
      const counts = { events, tone: -2 + (8 * (random() - 0.5)) / Math.sqrt(events) };
      return [pair, { ...counts, ...change(pair, counts, index) }];
    });
    const events = pairs.reduce((sum, [, counts]) => sum + counts.events, 0);
    return { day: addDays(MONDAY, index), events, pairs: new Map(pairs.filter(([, counts]) => counts.events > 0)) };
  });
  return findShifts(days.at(-1), days.slice(-29, -1)).map(({ pair, measure }) => `${pair} ${measure}`);
}

const lastDay = (changes) => shiftsOn(30, (pair, counts, day) => day === 30 && changes(pair, counts));
const only = (name, changed) => (pair) => pair === name && changed;

test.each([
  ['an ordinary day', () => ({}), []],
  ['a fall in tone', only('middling', { tone: -6 }), ['middling tone']],
  ['a rise in tone', only('small', { tone: 3 }), ['small tone']],
  ['a pair that vanishes', only('busy', { events: 0 }), ['busy share']],
  ['a rare pair that fills the news', only('rare', { events: 120 }), ['rare share']],
  ["a surge that halves the others' shares", only('small', { events: 1500 }), ['small share']],
  ['a busy day for everyone', (_, { events }) => ({ events: 4 * events }), []],
  ['a few grim events', only('rare', { events: 4, tone: -15 }), []],
  ['one grim article of many events', only('rare', { events: 22, tone: -9.5 }), []],
  ['the same in a bigger pair', only('small', { events: 40, tone: -6 }), []],
  ["a big pair's small change", only('big', { tone: -2.8 }), []],
])('%s', (_, changes, expected) => {
  expect(lastDay(changes)).toEqual(expected);
});

test("a pair's own weekly rhythm is no shift, but the same on another day is", () => {
  const surge = { events: 500, tone: 4 };
  const onSaturdays = (also) => (pair, _, day) => pair === 'middling' && (day % 7 === 5 || day === also) && surge;
  expect(shiftsOn(33, onSaturdays())).toEqual([]);
  expect(shiftsOn(31, onSaturdays(31))).toContain('middling share');
});

describe('a lake', () => {
  const lake = folder();
  /** Ten days of four files. Day 8 has a fall in tone, and day 9 only its first file, where Japan's news comes. */
  beforeAll(async () => {
    const files = {};
    let id = 1;
    for (let index = 0; index < 10; index++) {
      const day = addDays(MONDAY, index).replaceAll('-', '');
      for (const hour of index === 9 ? ['00'] : ['00', '06', '12', '18']) {
        const rows = (first, second, count, tone) =>
          Array.from({ length: count }, () =>
            eventLine({
              GLOBALEVENTID: id++,
              SQLDATE: day,
              Actor1CountryCode: first,
              Actor2CountryCode: second,
              AvgTone: tone,
            }),
          );
        files[`${day}${hour}0000.export.CSV`] = [
          ...rows('FRA', 'ARG', 10, index === 8 ? -5 : 1),
          ...rows('DEU', 'BRA', 10, index === 8 ? -2.5 : 1),
          ...rows('JPN', 'AUS', hour === '00' ? 80 : 0, 1),
          ...rows('USA', 'CAN', 30, 1),
        ].join('');
      }
    }
    await runFiles(folder(), files, { lake, format: 'csv' });
  });

  test('the last whole day is judged, strongest first', async () => {
    const { columns, rows, notes } = await queryShifts({ lake });
    expect(columns).toEqual(['day', 'actor1_country', 'actor2_country', 'measure', 'usual', 'value', 'score']);
    expect(rows).toMatchObject([
      { day: '2024-01-09', actor1_country: 'FRA', actor2_country: 'ARG', measure: 'tone', usual: 1, value: -5 },
      { day: '2024-01-09', actor1_country: 'DEU' },
    ]);
    expect(notes).toContain('2024-01-09 is compared with 8 of the 28 days before it. The others lack files.');
    expect((await queryShifts({ lake, from: '2024-01', to: '2024-01' })).rows).toEqual(rows);
    expect((await queryShifts({ lake, day: '2024-01-09', country: 'Brazil' })).rows).toEqual([rows[1]]);
  });

  test.each([
    ['2024-01-10', 'Not judged, for too few files or events: 2024-01-10.'],
    ['2025-01-01', 'Not judged, for too few files or events: 2025-01-01.'],
    ['2024-01-03', 'fanlake run country-tone --from 2023-12-06 --to 2024-01-03'],
  ])('%s is not judged, and a note says why', async (day, note) => {
    expect(await queryShifts({ lake, day })).toMatchObject({
      rows: [],
      notes: expect.arrayContaining([expect.stringContaining(note)]),
    });
  });

  test('--day is one day', async () => {
    await expect(queryShifts({ lake, day: '2024-01' })).rejects.toThrow('use --from and --to');
    await expect(queryShifts({ lake, day: '2024-01-09', to: '2024' })).rejects.toThrow('Give either --day');
  });
});

let nextId = 1;

/** A day's lines, from groups of `[actor 1, actor 2, events, tone, URL]`. Without a URL, each event has its own. */
function linesOn(index, groups) {
  const SQLDATE = addDays(MONDAY, index).replaceAll('-', '');
  const line = ([Actor1CountryCode, Actor2CountryCode, , AvgTone, url]) => {
    const SOURCEURL = url ?? `https://news.example/${nextId}`;
    return eventLine({ GLOBALEVENTID: nextId++, SQLDATE, Actor1CountryCode, Actor2CountryCode, AvgTone, SOURCEURL });
  };
  return groups.flatMap((group) => Array.from({ length: group[2] }, () => line(group))).join('');
}

const slotOf = (index) => `${addDays(MONDAY, index).replaceAll('-', '')}000000.export.CSV`;
const ordinary = (tone = 1) => [
  ['FRA', 'ARG', 40, tone],
  ['DEU', 'BRA', 40, 1],
  ['USA', 'CAN', 120, 1],
];
const linesOfDays = (from, to, groups) =>
  Array.from({ length: to - from }, (_, at) => linesOn(from + at, groups)).join('');
const found = ({ rows }) => rows.map((row) => `${row.day} ${row.actor1_country} ${row.measure}`);

describe('files with no slot in their names', () => {
  test('are compared with the slots that follow them, and are no gap', async () => {
    const lake = folder();
    const files = {
      'backfill.export.CSV': linesOfDays(0, 8, ordinary()) + linesOn(8, ordinary(-5)),
      [slotOf(9)]: linesOn(9, ordinary(6)) + linesOn(-30, [['FRA', 'ARG', 3, 1]]),
    };
    await runFiles(folder(), files, { lake });
    const last = await queryShifts({ lake });
    expect(found(last)).toEqual(['2024-01-10 FRA tone']);
    expect(last.notes.join()).not.toContain('no files for');
    expect(last.notes).toContain(
      "What is lacking is not known for 9 days whose files are not named for GDELT's slots.",
    );
    expect(found(await queryShifts({ lake, day: '2024-01-09' }))).toEqual(['2024-01-09 FRA tone']);
    expect((await queryShifts({ lake, day: '2023-12-02' })).notes.join()).toContain('Not judged, for too few files');
  });

  test('are not compared with slots of another size, which may be of other feeds', async () => {
    const lake = folder();
    const files = {
      'backfill.export.CSV': linesOfDays(0, 8, [...ordinary(), ['RUS', 'CHN', 150, 1]]),
      [slotOf(8)]: linesOn(8, ordinary()),
    };
    await runFiles(folder(), files, { lake });
    const { rows, notes } = await queryShifts({ lake });
    expect([rows, notes.at(-1)]).toEqual([[], expect.stringContaining('Not judged')]);
  });

  test('may end in half a day, which is not the last whole one', async () => {
    const lake = folder();
    const lines = linesOfDays(0, 8, ordinary()) + linesOn(8, ordinary(-5)) + linesOn(9, [['DEU', 'BRA', 100, 1]]);
    await runFiles(folder(), { 'export.export.CSV': lines }, { lake });
    expect(found(await queryShifts({ lake }))).toEqual(['2024-01-09 FRA tone']);
  });
});

test('one huge article is no shift where the lake has the same events with their URLs', async () => {
  const lake = folder();
  const article = (first, second) => [first, second, 150, -12, `https://news.example/${first}`];
  const today = [...ordinary(-6), article('FRA', 'ARG'), article('DEU', 'BRA'), article('JPN', 'AUS')];
  const files = { 'days.export.CSV': linesOfDays(0, 8, ordinary()) + linesOn(8, today) };
  await runFiles(folder(), files, { lake });
  const unchecked = await queryShifts({ lake });
  expect(found(unchecked)).toEqual(expect.arrayContaining(['2024-01-09 DEU tone', '2024-01-09 JPN share']));

  const others = { 'other.export.CSV': linesOn(8, [['JPN', 'AUS', 100, -12, 'https://news.example/other']]) };
  await runFiles(folder(), others, { job: 'events', name: 'another', lake });
  expect((await queryShifts({ lake })).rows).toEqual(unchecked.rows);

  await runFiles(folder(), files, { job: 'events', lake });
  const checked = await queryShifts({ lake });
  expect(found(checked)).toEqual(['2024-01-09 FRA tone']);
  expect(checked.notes.join()).toMatch(/one article made the shift: .*DEU to BRA on 2024-01-09/);
});
