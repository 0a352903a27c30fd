import { describe, expect, test } from 'vitest';
import { EVENT_COLUMNS, MENTION_COLUMNS } from '../../lib/gdelt/columns.ts';
import articles from '../../lib/jobs/articles/job.ts';
import countryTone from '../../lib/jobs/country-tone/job.ts';
import events from '../../lib/jobs/events/job.ts';
import { articleLine, computeText, eventLine, GKG_SLOT, mapFile, mentionLine, SLOT } from './harness.ts';

const FIRST_ID = 1_160_000_001;
const lineOf = (at, columns = EVENT_COLUMNS) =>
  eventLine({ GLOBALEVENTID: FIRST_ID + at, SOURCEURL: `https://synthetic.example/${at}` }, columns);
const linesOf = (places, columns?) => places.map((at) => lineOf(at, columns)).join('');
const headed = (places, columns = EVENT_COLUMNS) => `${columns.join('\t')}\n${linesOf(places, columns)}`;
const withCommas = (text) => text.replaceAll('\t', ',');
const withRowNames = (text) => text.replace(/\n(?=.)/g, '\n"1"\t');
const SWAPPED = EVENT_COLUMNS.with(7, 'Actor2CountryCode').with(17, 'Actor1CountryCode');
const kindsOf = ({ warnings }) => warnings.map(({ kind }) => kind);

describe('files joined together', () => {
  test.each(
    Object.entries({
      'the actors swapped': headed([0, 1]) + headed([2, 3], SWAPPED),
      'commas, and every column elsewhere': withCommas(headed([0, 1]) + headed([2, 3], EVENT_COLUMNS.toReversed())),
      'commas, and one more column': withCommas(headed([0, 1]) + headed([2, 3], ['note', ...SWAPPED])),
      'no header at first': linesOf([0, 1]) + headed([2, 3], SWAPPED),
      'a byte-order mark each': `\ufeff${headed([0, 1])}\ufeff${headed([2, 3], SWAPPED)}\x1a`,
      'commas over tabs': `${EVENT_COLUMNS}\n${linesOf([0, 1])}${SWAPPED}\n${linesOf([2, 3], SWAPPED)}`,
      "R's row names": withRowNames(headed([0, 1])) + withRowNames(headed([2, 3], SWAPPED)),
      'numbers for names': [0, 2]
        .map((at) => `${Object.keys(EVENT_COLUMNS).join('\t')}\n${linesOf([at, at + 1])}`)
        .join(''),
    }),
  )('with headers that have %s give the rows of both', async (_, text) => {
    expect(await computeText(events, text, 'all.csv')).toEqual(await computeText(events, linesOf([0, 1, 2, 3])));
  });

  test('are refused where a later header is of another kind, or lacks a column that is needed', async () => {
    const mentions = `${MENTION_COLUMNS.join('\t')}\n${mentionLine()}`;
    await expect(computeText(events, headed([0]) + mentions)).rejects.toThrow(/then GDELT 2.0 mentions from line 3/);
    const toneless = headed([1], EVENT_COLUMNS.toSpliced(34, 1));
    await expect(computeText(events, headed([0]) + toneless)).rejects.toThrow(/no AvgTone in its header at line 3/);
  });

  test('with no line break between them lose no row, and get a warning', async () => {
    const joined = await computeText(events, linesOf([0, 1]).trimEnd() + linesOf([2, 3]));
    expect(joined.rows).toEqual((await computeText(events, linesOf([0, 1, 2, 3]))).rows);
    expect([joined.counts.repaired, kindsOf(joined)]).toEqual([{ joined_rows: 1 }, ['joined_rows']]);
    const two = articleLine().trimEnd() + articleLine({ GKGRECORDID: '20240301001500-T2' });
    expect((await computeText(articles, two, GKG_SLOT)).rows).toHaveLength(2);
  });

  test('where the first was cut at any byte of a row give the right events, or a warning', async () => {
    const whole = linesOf([0, 1, 2]);
    const { rows } = await computeText(countryTone, whole);
    for (let end = lineOf(0).length + 1; end < 2 * lineOf(0).length; end++) {
      const joined = await computeText(countryTone, whole.slice(0, end) + whole);
      expect(kindsOf(joined)).toEqual(['joined_rows']);
      expect(joined.rows).toEqual(rows);
    }
  });
});

test('a file that was cut at any byte of a row gives its whole rows rightly, or a warning', async () => {
  const whole = linesOf([0, 1, 2]);
  for (let end = 2 * lineOf(0).length + 1; end < whole.length; end++) {
    expect(kindsOf(await computeText(events, whole.slice(0, end)))).toEqual(['cut_file']);
  }
  // This job does not read the last cell, so nothing that it read can have been cut.
  expect(kindsOf(await computeText(countryTone, whole.slice(0, -3)))).toEqual([]);
  expect(kindsOf(await computeText(events, Buffer.from(`\ufeff${whole}`, 'utf16le')))).toEqual([]);
});

test('rows between two stray quotes are read line by line', async () => {
  const text = withCommas(headed([0, 1, 2, 3, 4]))
    .replace(`${FIRST_ID + 1},20240301,`, '$&"')
    .replace(`${FIRST_ID + 3},20240301,`, '$&x"');
  expect(await mapFile(events.configure({}).map, SLOT, text)).toMatchObject({
    counts: { kept: 4, rejected: { column_count: 1 } },
    samples: [{ line: 3, cause: expect.stringContaining('quote') }],
  });
});
