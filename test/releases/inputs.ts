import { createHash } from 'node:crypto';
import { defineJob } from '../../lib/define-job/define-job.ts';
import { ARTICLE_COLUMNS, EVENT_COLUMNS, MENTION_COLUMNS } from '../../lib/gdelt/columns.ts';
import { loadBuiltInJob } from '../../lib/jobs/registry.ts';
import { run } from '../../lib/run-job.ts';
import { writeFile } from '../cli/files.ts';

export const STORE_FILE = '.fanlake/state.mdb';

const STAMPS = ['20240301001500', '20240301003000'];

// Other tests' made-up rows may change, so these are written out here.
const EVENT = {
  Actor1CountryCode: 'FRA',
  Actor1Type1Code: 'BUS',
  Actor1Geo_ADM1Code: 'USCA',
  EventCode: '0251',
  EventRootCode: '02',
  QuadClass: '1',
  GoldsteinScale: '-0.3',
  ActionGeo_Lat: '48.8667',
  ActionGeo_Long: '2.33333',
};
const MENTION = { GLOBALEVENTID: '1', EventTimeDate: '20240301001500', Confidence: '50' };
const ARTICLE = {
  SourceCommonName: 'synthetic.example',
  Locations: '4#Paris, France#FR#FR00#48.8667#2.33333#-1456928',
  V2Tone: '-1.5,1,2.5,3.5,20,0,300',
  Extras: '<PAGE_TITLE>A made-up title</PAGE_TITLE>',
};

const lineWriter = (columns, usual) => (cells) =>
  `${columns.map((column) => cells[column] ?? usual[column] ?? '').join('\t')}\n`;
const eventLine = lineWriter(EVENT_COLUMNS, EVENT);
const mentionLine = lineWriter(MENTION_COLUMNS, MENTION);
const articleLine = lineWriter(ARTICLE_COLUMNS, ARTICLE);

const ownJob = defineJob({
  name: 'orders',
  input: { day: 'date', shop: 'text', price: 'double' },
  table: 'orders',
  accumulate: 'day',
  groupBy: { day: 'date' },
  measures: { orders: 'count', shops: 'distinct', usual: 'mean', most: 'max' },
  map: ({ day, shop, price }) => ({ day, shops: shop, usual: price, most: price }),
});

/**
 * Between them, readable items, packed blocks, a spill, lists, a deflated block and running totals. `since` is the first
 * format that had the dataset. The recorded lakes hold the files of slot 0, so the rows of those must never change.
 */
export const DATASETS = [
  { job: 'country-tone', name: 'tone-items', since: 1, write: writeSlot, layout: 'items' },
  { job: 'country-tone', name: 'tone-packed', since: 1, write: writeSlot },
  { job: 'events', name: 'events', since: 1, write: writeSlot },
  { job: 'sector-trends', name: 'sectors', since: 1, write: writeSlot },
  { job: 'events', name: 'all-columns', since: 2, write: writeSlot, options: { columns: 'all' } },
  { job: 'mentions', name: 'mentions', since: 2, write: writeCoverage },
  { job: 'articles', name: 'articles', since: 2, write: writeCoverage },
  { job: ownJob, name: 'orders', since: 2, write: writeOrders },
];

/** Runs a dataset's job on this thread. */
export async function load(lake, { job, name, layout = 'packed', options }, inputs) {
  return run({ lake, job: typeof job === 'string' ? await loadBuiltInJob(job) : job, name, layout, options, inputs });
}

export function writeSlot(folder, slot) {
  const stamp = STAMPS[slot];
  const rows = Array.from({ length: 200 }, (_, row) => ({
    GLOBALEVENTID: 1000 * slot + row + 1,
    SQLDATE: row % 50 === 0 ? '20230301' : '20240301',
    Actor2CountryCode: ['ARG', 'DEU', 'é#1'][row % 3],
    NumArticles: 1 + (row % 7),
    AvgTone: (row - 90) / 7,
    DATEADDED: stamp,
    SOURCEURL: `https://synthetic.example/${stamp}/a-made-up-article-with-a-long-address/${row}`,
  }));
  const mentions = [1, 2, 3].map((id) => mentionLine({ GLOBALEVENTID: id + slot, Confidence: 10 * id }));
  return [
    writeFile(folder, `${stamp}.export.CSV`, rows.map(eventLine).join('')),
    writeFile(folder, `${stamp}.mentions.CSV`, mentions.join('')),
  ];
}

function writeCoverage(folder, slot) {
  const stamp = STAMPS[slot];
  const linesOf = (lineOf) => Array.from({ length: 60 }, (_, row) => lineOf(row)).join('');
  const urlOf = (row) => `https://synthetic.example/${stamp}/a-made-up-article/${row}`;
  const mention = (row) =>
    mentionLine({
      GLOBALEVENTID: row >> 2,
      MentionTimeDate: stamp,
      MentionIdentifier: urlOf(row % 9),
      Confidence: row % 5 ? 50 : '',
    });
  const article = (row) =>
    articleLine({
      GKGRECORDID: `${stamp}-${row}`,
      DATE: stamp,
      DocumentIdentifier: urlOf(row),
      // Text that does not compress, so that the block is big enough to spill.
      Persons: [0, 1, 2, 3].map((person) => createHash('sha512').update(`${row} ${person}`).digest('base64')).join(';'),
      Themes: `MADE_UP_${row % 4};THEME_${row % 7};`,
    });
  return [
    writeFile(folder, `${stamp}.translation.mentions.CSV`, linesOf(mention)),
    writeFile(folder, `${stamp}.gkg.csv`, linesOf(article)),
  ];
}

function writeOrders(folder, slot) {
  const rows = [1, 2, 3, 4].map((order) => `2024-03-01,shop ${slot + (order % 2)},${order / 3}\n`);
  return [writeFile(folder, `orders-${slot}.csv`, `day,shop,price\n${rows.join('')}`)];
}
