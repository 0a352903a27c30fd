import { sourceOfBytes } from '../../lib/contracts/byte-source.ts';
import { seededRandom } from '../../lib/contracts/sample.ts';
import { unpack } from '../../lib/formats/packing/unpack.ts';
import { zipOf } from '../../lib/formats/packing/zip-writer.ts';
import { logChunks } from '../../lib/samples/crawler-logs.ts';
import { positionChunks, QUAKE_OPTIONS } from '../../lib/samples/tsunami-alert.ts';
import { exportChunks } from '../../lib/samples/user-activity.ts';
import { eventLine, mentionLine } from '../gdelt/harness.ts';
import { HOURLY_CORPORA } from '../gdelt/hourly-corpora.ts';
import { DAILY_ORDERS, ordersOf } from './own-jobs.ts';

/*
 * Synthetic input for each job: `files` that come in two versions, and `extras` that are always the same, one empty and
 * one broken. It is small, so that a clean run of every mix of versions can be had.
 */

const COUNTRIES = ['FRA', 'ARG', 'USA', 'CHN'];
const textOf = (chunks) => Buffer.concat([...chunks]);

/** The versions of a file touch different days, so that a replacement empties a partition and opens another. */
function gdeltFile(stamp, kind, daysOfVersions) {
  const versions = daysOfVersions.map((days, version) => {
    const random = seededRandom(Number(stamp.slice(6)) * 2 + version);
    const below = (limit) => Math.floor(random() * limit);
    const line = (_, row) => {
      const day = days[row % days.length];
      if (kind === 'mentions') {
        return mentionLine({
          GLOBALEVENTID: `${day}${below(8)}`,
          EventTimeDate: `${day}000000`,
          Confidence: `${below(100)}`,
        });
      }
      return eventLine({
        GLOBALEVENTID: `${stamp.slice(0, 8)}${row}`,
        SQLDATE: day,
        DATEADDED: stamp,
        Actor1CountryCode: COUNTRIES[below(4)],
        Actor2CountryCode: COUNTRIES[below(3)],
        Actor1Type1Code: ['BUS', 'GOV'][below(2)],
        NumArticles: `${below(9)}`,
        AvgTone: `${random() * 20 - 10}`,
      });
    };
    return Buffer.from(zipOf('rows', Buffer.from(Array.from({ length: 9 + 3 * version }, line).join(''))));
  });
  return { name: `${stamp}.${kind}.CSV.zip`, versions };
}

const [OLD, OLDER, FIRST, SECOND] = ['20240223', '20230302', '20240301', '20240302'];
const EVENTS = [
  gdeltFile(`${FIRST}000000`, 'export', [
    [FIRST, OLD],
    [FIRST, OLDER],
  ]),
  gdeltFile(`${SECOND}000000`, 'export', [
    [SECOND, FIRST],
    [SECOND, FIRST, OLD],
  ]),
  gdeltFile(`${SECOND}001500`, 'export', [[SECOND, FIRST], [SECOND]]),
];
/** Someone's export, which has some events of the first file, with other values, and some that no slot has. */
const OVERLAPPING = {
  ...gdeltFile(`${FIRST}120000`, 'export', [[FIRST, OLD, OLD], [FIRST]]),
  name: 'march-export.csv.zip',
};
const MENTIONS = [
  gdeltFile(`${FIRST}001500`, 'mentions', [[FIRST], [FIRST, SECOND]]),
  gdeltFile(`${SECOND}001500`, 'mentions', [[FIRST, SECOND], [FIRST]]),
];
const GDELT_EXTRAS = [
  { name: `${FIRST}010000.export.CSV.zip`, bytes: Buffer.from(zipOf('rows', Buffer.alloc(0))) },
  { name: `${SECOND}010000.export.CSV.zip`, bytes: Buffer.from('<html>Busy</html>'), broken: true },
];

/**
 * The first file is the same in both versions, so that two snapshots share rows, and the others grow, so that they
 * differ in their number of buckets. The broken file starts well, so that its first pieces commit before it fails.
 */
function snapshotCorpus(names, options, rowsOf) {
  const files = names.slice(0, 3).map((name, at) => ({
    name,
    versions: [rowsOf(at, 1), at === 0 ? rowsOf(at, 1) : rowsOf(at + 10, 2)],
  }));
  const good = rowsOf(20, 1);
  const bad = Buffer.from('not, a; row, of; this job\n'.repeat(good.toString().split('\n').length * 2));
  const extras = [
    { name: names[3], bytes: Buffer.alloc(0) },
    { name: names[4], bytes: Buffer.concat([good, bad]), broken: true },
  ];
  const size = files.reduce((sum, { versions }) => sum + versions[0].length, 0);
  return { snapshot: true, files, extras, options, bytesPerBucket: Math.ceil(size * 0.7) };
}

const numbered = (ending) => [1, 2, 3, 4, 5].map((number) => `synthetic-${number}.${ending}`);

const ORDERS = snapshotCorpus(numbered('csv'), {}, (seed, size) => ordersOf(seed, 20 * size));

export const CORPORA = {
  'country-tone': { files: [...EVENTS, OVERLAPPING], extras: GDELT_EXTRAS },
  events: { files: [...EVENTS.slice(0, 2), OVERLAPPING], extras: GDELT_EXTRAS },
  'sector-trends': { files: [...EVENTS.slice(0, 2), ...MENTIONS], extras: GDELT_EXTRAS },
  ...HOURLY_CORPORA,
  'daily-totals': DAILY_ORDERS,
  'daily-rows': DAILY_ORDERS,
  'own-totals': ORDERS,
  'own-rows': ORDERS,
  'tsunami-alert': snapshotCorpus(numbered('csv'), QUAKE_OPTIONS, (seed, size) =>
    textOf(positionChunks({ seed, rows: 30 * size, phones: 60 })),
  ),
  'crawler-logs': snapshotCorpus(numbered('log'), {}, (seed, size) =>
    textOf(logChunks({ seed, lines: 25 * size, repos: 30 })),
  ),
  'user-activity': snapshotCorpus(
    [15, 16, 17, 18, 19].map((day) => `batch_2024-09-${day}.csv`),
    { year: '2024' },
    (seed, size) => textOf(exportChunks({ seed, rows: 8 * size, day: '2024-09-15' })),
  ),
};

/** What the ledger knows content by. */
export async function checksumOf(bytes) {
  const unpacked = unpack(sourceOfBytes(bytes), '');
  for await (const _ of unpacked.chunks);
  return unpacked.checksum();
}
