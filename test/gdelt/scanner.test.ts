import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../lib/contracts/sample.ts';
import { dayText } from '../../lib/formats/text/day.ts';
import { RowBatch } from '../../lib/gdelt/batch.ts';
import { eventFields } from '../../lib/gdelt/fields.ts';
import { PUBLISHED_LAYOUTS } from '../../lib/gdelt/layout.ts';
import { readColumns } from '../../lib/gdelt/read.ts';
import { createScanner } from '../../lib/gdelt/scanner.ts';
import { FIELDS as OF_ARTICLES } from '../../lib/jobs/articles/job.ts';
import { FURTHER, USUAL } from '../../lib/jobs/events/columns.ts';
import { FIELDS as OF_MENTIONS } from '../../lib/jobs/mentions/job.ts';
import { syntheticEvents, syntheticMentions } from '../../lib/samples/gdelt/rows.ts';
import { articleLine, eventLine, GKG_SLOT, MENTIONS_SLOT, mapFile, SLOT } from './harness.ts';

const slot = (rows) => ({ time: Date.UTC(2020, 0, 1, 0, 15), firstId: 900_000_000, rows, progress: 0.5 });
const madeUpEvents = (seed, rows) => syntheticEvents(seededRandom(seed), slot(rows));
const madeUpMentions = (seed, rows) => syntheticMentions(seededRandom(seed), [slot(9)], rows);
const madeUpArticles = (_, rows) =>
  Array.from({ length: rows }, (_, at) => articleLine({ GKGRECORDID: `20240301001500-${at}` })).join('');
const firstEdition = (seed, rows) =>
  madeUpEvents(seed, rows).replace(/.+/g, (line) =>
    line
      .split('\t')
      .filter((_, at) => ![39, 47, 55].includes(at))
      .join('\t'),
  );

/** All that a file gives: each column's cells, with text as its bytes, and the accounts. */
async function read(fields, name, content, plain, chunkBytes?) {
  const cells = Object.fromEntries(Object.keys(fields).map((field) => [field, []]));
  function take(columns, count) {
    for (const field in columns) {
      const { bytes, starts, ends } = columns[field];
      for (let row = 0; row < count; row++) {
        cells[field].push(bytes ? bytes.toString('latin1', starts[row], ends[row]) : columns[field][row]);
      }
    }
  }
  const readings = { [name.split('.')[1]]: { fields, take } };
  const map = (input, output) => readColumns(input, output, readings, { plain });
  return { cells, ...(await mapFile(map, name, content, chunkBytes)) };
}

const EDGES = [
  ...['', ' ', '-', '.', '-0', '-0.0', '1.', '.5', '1e2', '100', '100.0000000000001', '1.0', '1,0', '1,5', '43', '4'],
  ...['19200101', '19781231', '20240229', '20230229', '20240001', '20240100', '20241301', '21000228', '841', '2101'],
  ...['20200101240000', '20200101126000', '20200101125960', '2020010123595', '2.02E+13', '900000001'],
  ...['9007199254740991', '9007199254740992', '2147483649', '0000000000000000001', '\0'.repeat(8)],
  ...['USA ', 'usa', '"USA"', 'É', 'a\tb', 'a\nb', 'a\r', 'x'.repeat(300), 'x'.repeat(70_000), '\t'.repeat(400)],
  ...['\u00a0a', 'a\u3000', '\ufeffa', 'a\u2028', '\u205fa', 'a\u1680', '“a”', 'a b', '70,184', '-1 456 928', '😀'],
  Array.from({ length: 1500 }, (_, at) => `1#${at % 1100}#${at % 7}`).join(';'),
];
const PIECES = [
  ...[';', ';', '#', '1#', ',', ',1.5', ' ', '"', 'A', 'TAX_FNCACT_LEADER', 'WB_FNCACT_LEADER', 'é', '\u00a0', '\n'],
  ...['srclc:', 'fra', '<PAGE_TITLE>', '</PAGE_TITLE>', '<', '&', '&amp;', '&copy', '&#233;', '&#xE9;', '&#x20;'],
  ...['&#x0;', '&#x;', '&#x92;', '&#x4E2D;', '&#xD800;', '&#x1F600;', '&#x110000;', '&#xA0;', '&#x3B;', '&#xE9'],
];
const pieces = fc.array(fc.constantFrom(...PIECES), { maxLength: 8 }).map((parts) => parts.join(''));
const oddCell = fc.oneof(
  { arbitrary: fc.constantFrom(...EDGES.filter((cell) => cell.length < 1000)), weight: 2 },
  { arbitrary: pieces, weight: 2 },
  pieces.map((title) => `<PAGE_TITLE>${title}</PAGE_TITLE>`),
  fc.stringMatching(/^-?\d{1,18}(\.\d{1,18})?$/),
  fc.string({ unit: 'binary', maxLength: 20 }),
);
const oddBytes = fc.array(fc.constantFrom(9, 10, 0x41, 0x80, 0x90, 0xa0, 0xbf, 0xc0, 0xc2, 0xe0, 0xed, 0xf0, 0xf4), {
  maxLength: 4,
});

function mutate(text, { cells, bytes = [], lineEnd = '\n' }) {
  const rows = text
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));
  for (const [row, column, cell] of cells) rows[row % rows.length][column] = cell;
  const content = Buffer.from(rows.map((row) => row.join('\t') + lineEnd).join(''));
  for (const [at, written] of bytes) content.set(written, 100 + (at % (content.length - 110)));
  return content;
}

test.each([
  ['a few fields of events', eventFields(['actor1Country', 'eventCode']), SLOT, madeUpEvents, [0, 1, 7, 26, 28, 34]],
  ['events', { ...USUAL, ...FURTHER }, SLOT, madeUpEvents, [0, 1, 6, 25, 26, 27, 28, 33, 34, 39, 56, 59, 60]],
  ['events of GDELT 1.0', USUAL, '20200101.export.CSV', firstEdition, [0, 1, 56, 57]],
  ['mentions', OF_MENTIONS, MENTIONS_SLOT, madeUpMentions, [0, 1, 2, 5, 11, 13, 14, 15]],
  ['articles', OF_ARTICLES, GKG_SLOT, madeUpArticles, [0, 1, 7, 9, 15, 25, 26, 26, 26]],
])('the kernel reads %s as the plain code does, on mutated rows', async (_, fields, name, make, columns) => {
  async function expectAsPlain(content, chunkBytes?) {
    expect(await read(fields, name, content, false, chunkBytes)).toEqual(await read(fields, name, content, true));
  }
  const edges = EDGES.flatMap((cell) => columns.map((column) => [column, cell]));
  await expectAsPlain(mutate(make(0, edges.length + 1), { cells: edges.map((edge, row) => [row + 1, ...edge]) }));
  const mutations = fc.record({
    seed: fc.nat(),
    cells: fc.array(fc.tuple(fc.nat(), fc.constantFrom(...columns), oddCell), { maxLength: 40, size: 'max' }),
    bytes: fc.array(fc.tuple(fc.nat(), oddBytes), { maxLength: 10 }),
    lineEnd: fc.constantFrom('\n', '\r\n'),
    chunkBytes: fc.constantFrom(97, 4096, 2 ** 20),
  });
  await fc.assert(
    fc.asyncProperty(mutations, (changes) =>
      expectAsPlain(mutate(make(changes.seed, 30), changes), changes.chunkBytes),
    ),
    { seed: 20150218, numRuns: Number(process.env.FANLAKE_PROPERTY_RUNS ?? 50) },
  );
});

/** What the kernel itself makes of each line: a number, or undefined where it leaves the line to the plain code. */
function scanned(lines, name) {
  const fields = eventFields(['addedAt', 'eventCode', 'actionLat', 'sourceUrl']);
  const values = [];
  const batch = new RowBatch({ fields, take: (columns) => values.push(...(columns[name] as Float64Array)) });
  createScanner(batch, Object.values(fields), false, {
    scannable: () => PUBLISHED_LAYOUTS[0],
    scanned: () => batch.flush(),
    unusual: () => values.push(undefined),
  })(Buffer.from(lines.join('')));
  return values;
}

test('the kernel rounds decimals correctly, and leaves alone those with too many digits', () => {
  const random = seededRandom(1);
  const digits = (count) => Array.from({ length: count }, () => Math.floor(random() * 10)).join('');
  const texts = Array.from(
    { length: 20_000 },
    (_, at) => `${at % 2 ? '-' : ''}${digits(1 + (at % 3))}.${digits(12 + (at % 5))}`,
  );
  const exact = (text) => BigInt(text.replace(/\D/g, '')) < 2n ** 53n;
  expect(
    scanned(
      texts.map((text) => eventLine({ ActionGeo_Lat: text })),
      'actionLat',
    ),
  ).toEqual(texts.map((text) => (exact(text) ? Number(text) : undefined)));
});

test('the kernel knows every day from 1979 to 2099', () => {
  const days = Array.from({ length: 44_195 }, (_, at) => 3287 + at);
  expect([days[0], days.at(-1)].map(dayText)).toEqual(['1979-01-01', '2099-12-31']);
  expect(
    scanned(
      days.map((day) => eventLine({ SQLDATE: dayText(day).replaceAll('-', '') })),
      'day',
    ),
  ).toEqual(days);
});

test('files of different jobs can be read in turns on one thread', async () => {
  const work = [
    () => read(USUAL, SLOT, madeUpEvents(1, 2500), false, 20_000),
    () => read(OF_MENTIONS, MENTIONS_SLOT, madeUpMentions(2, 2500), false, 20_000),
    () => read(OF_ARTICLES, GKG_SLOT, madeUpArticles(3, 2500), false, 20_000),
  ];
  const together = await Promise.all(work.map((start) => start()));
  for (const [at, start] of work.entries()) expect(together[at]).toEqual(await start());
});
