import { describe, expect, test } from 'vitest';
import { RowCounter } from '../../lib/contracts/row-counts.ts';
import { EVENT_COLUMNS, FIRST_EDITION_COLUMNS } from '../../lib/gdelt/columns.ts';
import countryTone from '../../lib/jobs/country-tone/job.ts';
import events from '../../lib/jobs/events/job.ts';
import { computeText, eventLine, mapFile, mentionLine, SLOT } from './harness.ts';

const { map } = events.configure({});

test.each([
  [{ GLOBALEVENTID: '' }, 'bad_number'],
  [{ GLOBALEVENTID: '0x10' }, 'bad_number'],
  [{ GLOBALEVENTID: '1.21E+09' }, 'bad_number'],
  [{ GLOBALEVENTID: '9007199254740993' }, 'bad_number'],
  [{ NumArticles: '2.5' }, 'bad_number'],
  [{ NumArticles: '-1' }, 'bad_number'],
  [{ AvgTone: '42#.5' }, 'bad_number'],
  [{ AvgTone: '1,5' }, 'bad_number'],
  [{ AvgTone: 'NaN' }, 'bad_number'],
  [{ AvgTone: '-' }, 'bad_number'],
  [{ AvgTone: '-100.001' }, 'bad_number'],
  [{ AvgTone: 'x', SQLDATE: 'x' }, 'bad_number'],
  [{ SQLDATE: '20230229' }, 'bad_date'],
  [{ SQLDATE: '21000229' }, 'bad_date'],
  [{ SQLDATE: '19781231' }, 'bad_date'],
  [{ SQLDATE: '' }, 'bad_date'],
  [{ SQLDATE: '19200101', DATEADDED: '20191230234500' }, 'bad_date'],
  [{ SQLDATE: '19200101', DATEADDED: '20210101000000' }, 'bad_date'],
  [{ SQLDATE: '19210101', DATEADDED: '20200101000000' }, 'bad_date'],
  [{ SOURCEURL: 'a\tb' }, 'column_count'],
])('a row with %j is rejected as %s, by its line', async (changes, reason) => {
  const { counts, samples } = await mapFile(map, SLOT, `${eventLine({ GLOBALEVENTID: '7' })}\n${eventLine(changes)}`);
  expect(counts).toEqual({ read: 2, kept: 1, skipped: {}, rejected: { [reason]: 1 }, repaired: {} });
  expect(samples).toMatchObject([{ line: 3, reason }]);
});

test.each([
  [{ AvgTone: '1e-05' }, { tone: 0.00001 }, {}],
  [{ AvgTone: '-3.5527136788005E-15' }, { tone: -3.5527136788005e-15 }, {}],
  [{ AvgTone: '100' }, { tone: 100 }, {}],
  [{ AvgTone: '9.007199254740993' }, { tone: Number('9.007199254740993') }, {}],
  [{ AvgTone: ' .5 ', Actor1CountryCode: ' FRA\u00a0' }, { tone: 0.5, actor1_country: 'FRA' }, {}],
  [{ NumArticles: '3.0' }, { articles: 3 }, {}],
  [{ Actor1CountryCode: 'NA', Actor2CountryCode: '  ' }, { actor1_country: 'NA', actor2_country: null }, {}],
  [{ EventCode: '---', SOURCEURL: '"a, b"' }, { event_code: '---', source_url: '"a, b"' }, {}],
  [{ GoldsteinScale: '', DATEADDED: '' }, { goldstein: null, added_at: null }, {}],
  [{ SQLDATE: '19790101' }, { day: '1979-01-01' }, {}],
  [{ SQLDATE: '19200229', DATEADDED: '20191231000000' }, { day: '2020-02-29' }, { year_1920: 1 }],
  [{ SQLDATE: '19201231', DATEADDED: '20201231234500' }, { day: '2020-12-31' }, { year_1920: 1 }],
  [{ ActionGeo_Lat: '42#.5', QuadClass: 'x' }, { action_lat: null, quad_class: null }, { bad_optional: 1 }],
  [{ DATEADDED: '20240301250000' }, { added_at: null }, { bad_optional: 1 }],
])('a row with %j is kept as %j', async (changes, cells, repaired) => {
  const { rows, counts } = await computeText(events, eventLine(changes));
  expect(rows).toMatchObject([cells]);
  expect(counts.repaired).toEqual(repaired);
});

test.each([
  [{ AvgTone: '42#.5' }, /^"42#.5" in AvgTone is not a number from -100 to 100.* use the original file/],
  [
    { GLOBALEVENTID: '1.21E+09' },
    /^"1.21E\+09" in GLOBALEVENTID has lost its last digits.* import that column as text/,
  ],
  [{ SQLDATE: '' }, /^SQLDATE is empty/],
  [{ NumArticles: '0123456789abcdef'.repeat(3) }, /^A text of 48 characters in NumArticles is not a whole number/],
  [{ SOURCEURL: 'a\tb' }, /^It has 62 cells, and GDELT 2.0 events have 61/],
])('the cause of rejecting %j names the column, the value and the way out', async (changes, cause) => {
  const { samples } = await mapFile(map, SLOT, eventLine({ GLOBALEVENTID: '7' }) + eventLine(changes));
  expect(samples[0].cause).toMatch(cause);
});

test('an unreadable cell counts only for a job that reads it', async () => {
  const text = eventLine({ ActionGeo_Lat: '42#.5' }) + eventLine({ GLOBALEVENTID: '2', QuadClass: '4#' });
  expect((await computeText(countryTone, text)).counts.repaired).toEqual({ bad_optional: 1 });
  expect((await computeText(events, text)).counts.repaired).toEqual({ bad_optional: 2 });
});

test('the first good row of an id is kept, wherever the others stand', async () => {
  const lines = [
    [5, 'x'],
    [5, '1'],
    [2 ** 32 + 5, '2'],
    [3, '3'],
    [5, '4'],
    [3, '5e0'],
    [4, '6'],
  ].map(([id, tone]) => eventLine({ GLOBALEVENTID: id, AvgTone: tone }));
  const { rows, counts } = await computeText(events, lines.join(''));
  expect(rows.map(({ tone }) => tone)).toEqual([3, 6, 1, 2]);
  expect(counts.skipped).toEqual({ duplicate: 2 });
});

test('blank lines, headers, a BOM and CRLF are not rows, and the last line needs no end', async () => {
  const header = `${EVENT_COLUMNS.join('\t')}\n`;
  const text = `\ufeff${header}${eventLine()} \n${'\t'.repeat(60)}\n${header}${eventLine({ GLOBALEVENTID: '2' })}`;
  const { rows, counts } = await computeText(events, text.replaceAll('\n', '\r\n').trimEnd());
  expect(counts).toMatchObject({ read: 2, kept: 2 });
  expect(rows.map((row) => row.source_url)).toEqual(Array(2).fill('https://synthetic.example/1'));
});

test('invalid UTF-8 is replaced', async () => {
  const { rows } = await computeText(events, Buffer.from(eventLine({ SOURCEURL: 'Bra\xbaov' }), 'latin1'));
  expect(rows[0].source_url).toBe('Bra\ufffdov');
});

test('a file that is refused at its first line is closed', async () => {
  let open = true;
  async function* chunks() {
    try {
      for (;;) yield Buffer.from(mentionLine().repeat(5000));
    } finally {
      open = false;
    }
  }
  await expect(map({ name: SLOT, chunks: chunks() }, { rows: new RowCounter() })).rejects.toThrow(/holds GDELT/);
  expect(open).toBe(false);
});

describe('editions', () => {
  const first = (changes, width = 58) => eventLine(changes, FIRST_EDITION_COLUMNS.slice(0, width));

  test('GDELT 1.0 rows may lack the URL and the day added', async () => {
    const text = first({ DATEADDED: '' }, 57) + first({ GLOBALEVENTID: '2', DATEADDED: '20240302' });
    expect((await computeText(events, text, '200601.zip')).rows).toMatchObject([
      { added_at: null, source_url: null, action_lat: 48.8667 },
      { added_at: '2024-03-02T00:00:00.000Z', source_url: 'https://synthetic.example/1' },
    ]);
  });

  test('content tells the edition, whatever the name says', async () => {
    expect((await mapFile(map, SLOT, first({}))).edition).toBe('GDELT 1.0');
    expect((await mapFile(map, '20240301.export.CSV', eventLine())).edition).toBe('GDELT 2.0');
    expect((await mapFile(map, 'events.csv', '')).edition).toBeUndefined();
  });

  test('a first row cut to 58 cells does not make a file GDELT 1.0', async () => {
    const text = eventLine({}, EVENT_COLUMNS.slice(0, 58)) + eventLine() + eventLine({ GLOBALEVENTID: '2' });
    expect(await mapFile(map, SLOT, text)).toMatchObject({
      edition: 'GDELT 2.0',
      counts: { kept: 2, rejected: { column_count: 1 } },
    });
  });

  test.each([
    [16, ',', true],
    [16, '\t', false],
    [27, ',', true],
  ])('another table of %i columns is not said to be GDELT (%j)', async (width, delimiter, hasHeader) => {
    const line = (...first) => `${Array.from({ length: width }, (_, at) => first[at] ?? `c${at}`).join(delimiter)}\n`;
    const text = (hasHeader ? line('id', 'sold', 'shop') : '') + line(1, '2024-03-01', 'Leeds').repeat(2);
    expect((await mapFile(map, 'sales.csv', text)).counts).toMatchObject({
      kept: 0,
      rejected: { column_count: hasHeader ? 3 : 2 },
    });
  });

  test('mentions are refused as such by a job on events', async () => {
    await expect(mapFile(map, 'october.csv', mentionLine())).rejects.toThrow(/holds GDELT mentions, which this job/);
    await expect(mapFile(map, SLOT, mentionLine())).rejects.toThrow(/though its name says "export"/);
  });
});
