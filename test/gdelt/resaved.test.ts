import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../lib/contracts/sample.ts';
import { EVENT_COLUMNS, FIRST_EDITION_COLUMNS, MENTION_COLUMNS } from '../../lib/gdelt/columns.ts';
import countryTone from '../../lib/jobs/country-tone/job.ts';
import events from '../../lib/jobs/events/job.ts';
import sectorTrends from '../../lib/jobs/sector-trends/job.ts';
import { syntheticEvents } from '../../lib/samples/gdelt/rows.ts';
import { compute, computeText, eventLine, mapFile, mentionLine, SLOT } from './harness.ts';

const slot = { time: Date.UTC(2024, 2, 1, 0, 15), firstId: 1_100_000_000, rows: 300, progress: 0.5, pairShare: 0.6 };
const CLEAN = syntheticEvents(seededRandom(3), slot) + eventLine({ SOURCEURL: 'https://synthetic.example/a,b;"é"' });
const tableOf = (text) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));
const ROWS = tableOf(CLEAN);
const HEADED = [EVENT_COLUMNS, ...ROWS];

function save(rows, delimiter = ',', needsQuotes = (cell) => /[",]/.test(cell) || cell.includes(delimiter)) {
  const quoted = (cell) => (needsQuotes(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return rows.map((row) => `${row.map(quoted).join(delimiter)}\r\n`).join('');
}

function changed(pattern, change) {
  return [
    EVENT_COLUMNS,
    ...ROWS.map((row) => row.map((cell, at) => (pattern.test(EVENT_COLUMNS[at]) ? change(cell) : cell))),
  ];
}

const indexed = ([header, ...rows]) => [['', ...header], ...rows.map((row, at) => [String(at), ...row])];
const numbered = (prefix, from) => [EVENT_COLUMNS.map((_, at) => prefix + (at + from)), ...ROWS];
const iso = (stamp) => stamp.replace(/^(....)(..)(..)/, '$1-$2-$3').replace(/(\d\d)(\d\d)(\d\d)$/, ' $1:$2:$3 UTC');
const decimalCommas = changed(/Tone|Goldstein|Lat|Long/, (cell) => cell.replace('.', ','));

test.each(
  Object.entries({
    'commas and a header': save(HEADED),
    'commas and no header': save(ROWS),
    'tabs and a header': save(HEADED, '\t'),
    'a tab at the end of every line': CLEAN.replaceAll('\n', '\t\n'),
    'a comma at the end of every line': save(ROWS.map((row) => [...row, ''])),
    'every cell quoted': save(HEADED, ',', () => true),
    'every cell quoted between tabs': save(ROWS, '\t', () => true),
    'an index column': save(indexed(HEADED)),
    'an index column and no header': save(indexed(HEADED).slice(1), '\t'),
    'a header with commas over tabs': `${EVENT_COLUMNS}\n${CLEAN}`,
    'a header with tabs over commas': `${EVENT_COLUMNS.join('\t')}\n${save(ROWS)}`,
    "R's row names": save([EVENT_COLUMNS, ...indexed(HEADED).slice(1)], '\t', () => true),
    "R's row names and its names for columns": save([numbered('V', 1)[0], ...indexed(HEADED).slice(1)]),
    "R's row names and no header": save(
      indexed(HEADED)
        .slice(1)
        .map((row) => row.with(0, `1${row[0]}`)),
    ),
    'a delimiter after every row but not the header': save([EVENT_COLUMNS, ...ROWS.map((row) => [...row, ''])], '\t'),
    'true minus signs': CLEAN.replaceAll('\t-', '\t−').replace(/−1\t/g, '-1\t'),
    "Spark's quotes": save(HEADED).replaceAll('""é""', '\\"é\\"'),
    'names of its own': save([EVENT_COLUMNS.map((name) => `my ${name}`), ...ROWS]),
    'an index column and numbered columns': save(indexed(numbered('', 0))),
    'numbered columns between tabs': save(numbered('Column', 1), '\t'),
    'columns in another order': save(
      HEADED.map((row) => row.toReversed()),
      '\t',
    ),
    'names in another case and spacing': save([
      EVENT_COLUMNS.map((name) => name.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase()),
      ...ROWS,
    ]),
    "the codebook's names": save([EVENT_COLUMNS.with(0, 'GlobalEventID').with(1, 'Day'), ...ROWS]),
    'a mistyped name in its place': save([EVENT_COLUMNS.with(34, 'AverageTone'), ...ROWS]),
    'a column of its own': save(HEADED.map((row) => [...row, 'note'])),
    'semicolons and decimal commas': save(decimalCommas, ';'),
    'tabs and decimal commas': save(decimalCommas, '\t', (cell) => cell.includes('"')),
    'tabs, decimal commas and no header': save(decimalCommas.slice(1), '\t'),
    "Excel's sep= line": `sep=;\r\n${save(ROWS, ';')}`,
    'integers as 1.0': save(changed(/ID$|DATE|Num|Quad/, (cell) => `${cell}.0`)),
    'grouped ids': save(changed(/GLOBAL/, (cell) => Number(cell).toLocaleString('en-US'))),
    'NA for empty cells': save(changed(/./, (cell) => cell || 'NA')),
    'NULL for empty cells between tabs': save(
      changed(/./, (cell) => cell || 'NULL'),
      '\t',
    ),
    'ISO dates': save(changed(/DATE/, iso)),
    'a title and empty rows': `GDELT export, 20240301\r\n,,,\r\n${save(HEADED)},,,\r\n`,
    'a title above tabs': `My events\n\n${save(HEADED, '\t')}`,
    'UTF-16': Buffer.from(`\ufeff${save(HEADED, '\t')}`, 'utf16le'),
    'Windows-1252': Buffer.from(save(HEADED, ';'), 'latin1'),
    'bare CRs': CLEAN.replaceAll('\n', '\r'),
  }),
)('a file saved with %s gives the result of the clean one', async (_, content) => {
  for (const job of [events, countryTone]) {
    expect(await computeText(job, content, 'saved.csv')).toEqual(await computeText(job, CLEAN));
  }
});

test('only the columns that a job reads are needed, and missing ones are named', async () => {
  const some = save(HEADED.map((row) => [0, 1, 7, 17, 29, 33, 34].map((at) => row[at])));
  expect(await computeText(countryTone, some)).toEqual(await computeText(countryTone, CLEAN));
  await expect(computeText(sectorTrends, some)).rejects.toThrow(
    /has no DATEADDED, Actor1Type1Code, Actor1Geo_ADM1Code, GoldsteinScale in its header at line 1/,
  );
});

test('an export without an optional column has nulls there, and one warning that names it', async () => {
  const without = (name) => save(HEADED.map((row) => row.toSpliced(EVENT_COLUMNS.indexOf(name), 1)));
  const { rows, warnings } = await computeText(events, without('GoldsteinScale'));
  expect(rows).toEqual((await computeText(events, CLEAN)).rows.map((row) => ({ ...row, goldstein: null })));
  expect(warnings).toMatchObject([
    { kind: 'missing_column', message: expect.stringMatching(/^has no GoldsteinScale /) },
  ]);
  expect((await computeText(countryTone, without('GoldsteinScale'))).warnings).toEqual([]);
  expect((await computeText(countryTone, without('QuadClass'))).warnings).toHaveLength(1);
});

test('another code page is read with --encoding, and refused without it only by a job that keeps such text', async () => {
  const moscow = '\xcc\xee\xf1\xea\xe2\xe0';
  const line = eventLine({ SOURCEURL: `https://synthetic.example/${moscow}/${moscow}/${moscow}` });
  const text = Buffer.from(save([EVENT_COLUMNS, ...tableOf(line)], ';'), 'latin1');
  const { rows } = await computeText(events, text, SLOT, { encoding: 'windows-1251' });
  expect(rows[0].source_url).toMatch(/\/Москва$/);
  await expect(computeText(events, text)).rejects.toThrow(/--encoding/);
  expect((await computeText(countryTone, text)).counts.kept).toBe(1);
});

test('two-digit years are read with a warning', async () => {
  const { rows, warnings } = await computeText(events, save(changed(/SQLDATE/, () => '3/22/24').slice(0, 2)));
  expect([rows, warnings]).toMatchObject([[{ day: '2024-03-22' }], [{ kind: 'two_digit_year' }]]);
});

test('times of day show that an export is GDELT 2.0, even under the name of a day', async () => {
  const editionWith = async (DATEADDED) => {
    const some = [0, 1, 7, 17, 29, 33, 34, 59].map((at) => EVENT_COLUMNS[at]);
    const text = save([some, ...tableOf(eventLine({ DATEADDED }, some))]);
    return (await mapFile(countryTone.configure({}).map, '20240301.export.CSV', text)).edition;
  };
  expect([await editionWith('20240301001500'), await editionWith('20240301')]).toEqual(['GDELT 2.0', 'GDELT 1.0']);
});

test('a word for null is null in a dump with a slot name, and text in a file that has empty cells', async () => {
  const dump = CLEAN.replace(/(?<=\t)(?=\t)/g, '\\N');
  expect(await computeText(events, dump)).toEqual(await computeText(events, CLEAN));
  const line = eventLine({ Actor1CountryCode: 'NA' });
  for (const text of [line, save([EVENT_COLUMNS, ...tableOf(line)])]) {
    expect((await computeText(countryTone, text)).rows).toMatchObject([{ actor1_country: 'NA' }]);
  }
});

test('a header tells the edition', async () => {
  const text = save([FIRST_EDITION_COLUMNS, ...tableOf(eventLine({}, FIRST_EDITION_COLUMNS))]);
  expect(await mapFile(events.configure({}).map, 'saved.csv', text)).toMatchObject({
    edition: 'GDELT 1.0',
    counts: { kept: 1 },
  });
});

test('a quote that never closes costs its own line alone', async () => {
  const text = `${save(HEADED.slice(0, 3))}${save(ROWS.slice(3, 9), ',', () => false)
    .replace(/City,/g, 'City')
    .replace('SYN', '"SYN')}`;
  expect(await mapFile(events.configure({}).map, SLOT, text)).toMatchObject({
    counts: { kept: 7, rejected: { column_count: 1 } },
    samples: [{ line: 4 }],
  });
});

test('a first row that pandas made a header of is not taken for an event', async () => {
  const text = save([ROWS[0].map((cell, at) => cell || `Unnamed: ${at}`), ...ROWS.slice(1)], '\t');
  await expect(computeText(countryTone, text)).rejects.toThrow(/header=None/);
});

test('a date with two readings stops the file until a flag settles it', async () => {
  const text = save(changed(/SQLDATE/, () => '03/01/2024').slice(0, 2));
  await expect(computeText(events, text)).rejects.toThrow(/"03\/01\/2024" at line 2.*--date-order/);
  expect((await computeText(events, text, SLOT, { 'date-order': 'mdy' })).rows).toMatchObject([{ day: '2024-03-01' }]);
});

describe('what a spreadsheet destroys', () => {
  test.each([
    ['251', '2', '0251'],
    ['111', '1', '0111'],
    ['111', '11', '111'],
    ['43.0', '4.0', '043'],
    ['190.0', '19.0', '190'],
    ['43', '', '043'],
    ['841', '', '0841'],
    ['211', '', '0211'],
    ['204', '', '204'],
    ['1011', '', '1011'],
  ])('event code %s under root %s is %s', async (code, root, restored) => {
    const { rows, counts } = await computeText(events, eventLine({ EventCode: code, EventRootCode: root }));
    expect(rows[0].event_code).toBe(restored);
    expect(counts.repaired).toEqual(code === restored ? {} : { event_code: 1 });
  });

  test("a rounded time comes back from the file's name, if that agrees with it", async () => {
    const text = save(changed(/DATEADDED/, () => '2.02403E+13'));
    const { rows, counts } = await computeText(events, text);
    expect(rows).toEqual((await computeText(events, CLEAN)).rows);
    expect(counts.repaired).toEqual({ rounded_time: 301 });
    for (const name of ['saved.csv', '20190301001500.export.CSV']) {
      const lost = await computeText(events, text, name);
      expect([lost.rows[0].added_at, lost.counts.repaired]).toEqual([null, { bad_optional: 301 }]);
    }
  });

  test('a mention whose event time is rounded is rejected', async () => {
    const { counts } = await computeText(sectorTrends, mentionLine({ EventTimeDate: '2.0240301E+13' }), 'saved.csv');
    expect(counts.rejected).toEqual({ bad_date: 1 });
  });
});

test('files without slots are told apart by their content', async () => {
  const files = [
    { name: 'a.csv', text: save([MENTION_COLUMNS, ...tableOf(mentionLine({ Confidence: '20' }))]) },
    { name: 'b.csv', text: eventLine() },
    { name: 'c.csv', text: mentionLine() },
  ];
  expect((await compute(sectorTrends, files)).rows).toMatchObject([{ events: 1, mentions: 2, confidence: 35 }]);
});
