import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../lib/contracts/sample.ts';
import { dayText } from '../../lib/formats/text/day.ts';
import { RowBatch } from '../../lib/gdelt/batch.ts';
import { eventFields } from '../../lib/gdelt/fields.ts';
import { PUBLISHED_LAYOUTS } from '../../lib/gdelt/layout.ts';
import { createScanner } from '../../lib/gdelt/scanner.ts';
import { syntheticEvents, syntheticMentions } from '../../lib/gdelt/synthetic-rows.ts';
import { map as mapTone } from '../../lib/jobs/country-tone/job.ts';
import { map as mapEvents } from '../../lib/jobs/events/job.ts';
import { map as mapSectors } from '../../lib/jobs/sector-trends/map.ts';
import { eventLine, MENTIONS_SLOT, mapFile, SLOT } from './harness.ts';

const slot = (rows) => ({
  time: Date.UTC(2020, 0, 1, 0, 15),
  firstId: 900_000_000,
  rows,
  progress: 0.5,
  pairShare: 0.5,
});
const madeUpEvents = (seed, rows) => syntheticEvents(seededRandom(seed), slot(rows));
const firstEdition = (text) =>
  text.replace(/.+/g, (line) =>
    line
      .split('\t')
      .filter((_, at) => ![39, 47, 55].includes(at))
      .join('\t'),
  );

const withSettings = (map, settings) => (input, output) => map(input, output, settings);
const comparable = ({ blocks, ...rest }) => ({
  ...rest,
  blocks: blocks.map((block) => ({ ...block, bytes: Buffer.from(block.bytes).toString('hex') })),
});

async function expectAsPlain(map, name, content, chunkBytes?) {
  const fast = await mapFile(withSettings(map, {}), name, content, chunkBytes);
  expect(comparable(fast)).toEqual(comparable(await mapFile(withSettings(map, { plain: true }), name, content)));
}

const EDGES = [
  ...['', ' ', '-', '.', '-0', '-0.0', '1.', '.5', '1e2', '100', '100.0000000000001', '1.0', '1,5', '43', '4'],
  ...['19200101', '19781231', '20240229', '20230229', '20240001', '20240100', '20241301', '21000228'],
  ...['20200101240000', '20200101126000', '20200101125960', '2020010123595', '2.02E+13', '900000001'],
  ...['9007199254740991', '9007199254740992', '2147483649', '0000000000000000001', '\0'.repeat(8)],
  ...['USA ', 'usa', '"USA"', 'É', 'a\tb', 'a\nb', 'a\r', 'x'.repeat(300), 'x'.repeat(70_000), '\t'.repeat(400)],
];
const oddCell = fc.oneof(
  { arbitrary: fc.constantFrom(...EDGES), weight: 4 },
  fc.stringMatching(/^-?\d{1,18}(\.\d{1,18})?$/),
  fc.stringMatching(/^[0-9.\-/: ]{1,17}$/),
  fc.string({ unit: 'binary', maxLength: 20 }),
);
const READ_COLUMNS = [0, 1, 7, 11, 12, 17, 22, 26, 28, 29, 30, 33, 34, 38, 53, 54, 56, 57, 59, 60];
const mutations = fc.record({
  seed: fc.nat(),
  cells: fc.array(fc.tuple(fc.nat(), fc.constantFrom(...READ_COLUMNS), oddCell), { maxLength: 40, size: 'max' }),
  bytes: fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 10 }),
  lineEnd: fc.constantFrom('\n', '\r\n'),
  chunkBytes: fc.constantFrom(97, 4096, 2 ** 20),
});

function mutate(text, { cells, bytes, lineEnd }) {
  const rows = text
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));
  for (const [row, column, cell] of cells) rows[row % rows.length][column % rows[0].length] = cell;
  const content = Buffer.from(rows.map((row) => row.join('\t') + lineEnd).join(''));
  for (const [at, byte] of bytes) content[at % content.length] = byte;
  return content;
}

test.each([
  ['country-tone', mapTone, SLOT, (seed) => madeUpEvents(seed, 60)],
  ['events', mapEvents, SLOT, (seed) => madeUpEvents(seed, 60)],
  ['events of GDELT 1.0', mapEvents, '20200101.export.CSV', (seed) => firstEdition(madeUpEvents(seed, 60))],
  ['sector-trends on events', mapSectors, SLOT, (seed) => madeUpEvents(seed, 60)],
  [
    'sector-trends on mentions',
    mapSectors,
    MENTIONS_SLOT,
    (seed) => syntheticMentions(seededRandom(seed), [slot(9)], 60),
  ],
])('%s gives the bytes and counts of the plain code on mutated rows', async (_, map, name, make) => {
  for (const cell of EDGES) {
    const cells = READ_COLUMNS.map((column, row) => [row + 1, column, cell]);
    await expectAsPlain(map, name, mutate(make(0), { cells, bytes: [], lineEnd: '\n' }));
  }
  await fc.assert(
    fc.asyncProperty(mutations, (changes) =>
      expectAsPlain(map, name, mutate(make(changes.seed), changes), changes.chunkBytes),
    ),
    { seed: 20150218, numRuns: Number(process.env.FANLAKE_PROPERTY_RUNS ?? 120) },
  );
});

/** What the kernel itself makes of each line: a number, or undefined where it leaves the line to the plain code. */
function scanned(lines, name) {
  const { named } = eventFields(['addedAt', 'eventCode', 'actionLat', 'sourceUrl']);
  const values = [];
  const batch = new RowBatch({ fields: named, take: (columns) => values.push(...(columns[name] as Float64Array)) });
  createScanner(batch, Object.values(named), false, {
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
  const work = [mapTone, mapEvents, mapSectors].map(
    (map, seed) => () => mapFile(withSettings(map, {}), SLOT, madeUpEvents(seed, 1500), 20_000).then(comparable),
  );
  const together = await Promise.all(work.map((start) => start()));
  for (const [at, start] of work.entries()) expect(together[at]).toEqual(await start());
});
