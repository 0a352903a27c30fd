import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { sourceOfBytes } from '../../lib/contracts/byte-source.ts';
import { addRows, noRows, RowCounter } from '../../lib/contracts/row-counts.ts';
import { rowsIn } from '../../lib/contracts/table.ts';
import { unpack } from '../../lib/formats/packing/unpack.ts';
import { dayText } from '../../lib/formats/text/day.ts';
import { ARTICLE_COLUMNS, EVENT_COLUMNS, MENTION_COLUMNS } from '../../lib/gdelt/columns.ts';

export const SLOT = '20240301001500.export.CSV';
export const MENTIONS_SLOT = '20240301001500.mentions.CSV';
export const GKG_SLOT = '20240301001500.gkg.csv';

const EVENT = {
  GLOBALEVENTID: '1',
  SQLDATE: '20240301',
  Actor1CountryCode: 'FRA',
  Actor2CountryCode: 'ARG',
  Actor1Type1Code: 'BUS',
  Actor1Geo_ADM1Code: 'USCA',
  EventCode: '0251',
  EventRootCode: '02',
  QuadClass: '1',
  GoldsteinScale: '-0.3',
  NumArticles: '2',
  AvgTone: '-1.5',
  ActionGeo_Lat: '48.8667',
  ActionGeo_Long: '2.33333',
  DATEADDED: '20240301001500',
  SOURCEURL: 'https://synthetic.example/1',
};
const MENTION = {
  GLOBALEVENTID: '1',
  EventTimeDate: '20240301001500',
  MentionTimeDate: '20240301001500',
  Confidence: '50',
};
const ARTICLE = {
  GKGRECORDID: '20240301001500-1',
  DATE: '20240301001500',
  SourceCommonName: 'synthetic.example',
  DocumentIdentifier: 'https://synthetic.example/1',
  Themes: 'EDUCATION;SCIENCE;',
  Locations: '4#Paris, France#FR#FR00#48.8667#2.33333#-1456928',
  Persons: 'ana test',
  V2Tone: '-1.5,1,2.5,3.5,20,0,300',
  GCAM: 'wc:300,c1.1:1',
  Extras: '<PAGE_TITLE>A made-up title</PAGE_TITLE>',
};

const lineOf = (columns, cells) => `${columns.map((column) => cells[column] ?? '').join('\t')}\n`;

/** A made-up row with some cells changed, by column name. */
export const eventLine = (changes = {}, columns = EVENT_COLUMNS) => lineOf(columns, { ...EVENT, ...changes });
export const mentionLine = (changes = {}) => lineOf(MENTION_COLUMNS, { ...MENTION, ...changes });
export const articleLine = (changes = {}) => lineOf(ARTICLE_COLUMNS, { ...ARTICLE, ...changes });

export const fileAt = (path) => ({ name: basename(path), bytes: readFileSync(path) });
export const filesIn = (folder) => readdirSync(folder).map((name) => fileAt(join(folder, name)));

export async function unpacked({ name, bytes }) {
  const parts = [];
  for await (const chunk of unpack(sourceOfBytes(bytes), name).chunks) parts.push(Buffer.from(chunk));
  return Buffer.concat(parts);
}

/** Lends one buffer again and again, as the pipeline may. */
async function* lend(bytes, size) {
  const lent = Buffer.alloc(Math.min(size, bytes.length));
  for (let at = 0; at < bytes.length; at += size) yield lent.subarray(0, bytes.copy(lent, 0, at, at + size));
}

export async function mapFile(map, name, content, chunkBytes = 2 ** 20) {
  const blocks = [];
  const emit = (partition, bytes, label) => blocks.push({ partition, bytes, label });
  const output = { rows: new RowCounter(), emit, edition: undefined };
  await map({ name, address: name, chunks: lend(Buffer.from(content), chunkBytes), buckets: 1 }, output);
  const { rows, edition } = output;
  return { blocks, counts: rows.counts(), samples: rows.samples, doubts: rows.doubts, lines: rows.lines, edition };
}

/** Maps and reduces files in the order given, without the pipeline. A file has `bytes` or `text`. */
export async function compute(job, files, options = {}) {
  const recipe = job.configure(options);
  const [blocks, counts, rows, facts, warnings] = [[], noRows(), [], [], []];
  for (const { name, text, bytes } of files) {
    const identity = recipe.identify(name, true);
    if (!identity) continue;
    const file = { id: name, address: name, slot: identity.slot?.id, isCopy: identity.isCopy };
    const mapped = await mapFile(recipe.map, name, text ?? (await unpacked({ name, bytes })));
    blocks.push(...mapped.blocks.map((block) => ({ ...block, format: 2, file })));
    warnings.push(...mapped.doubts.map((doubt) => ({ ...doubt, file: name })));
    addRows(counts, mapped.counts);
  }
  const output = {
    write: (table, batch) => rowsOf(table, batch, rows),
    note: (noted) => facts.push(noted),
    warn: (kind, file, message) => warnings.push({ kind, file: file.address, message }),
    skip: (reason, count) => addRows(counts, { ...noRows(), kept: -count, skipped: { [reason]: count } }),
  };
  for (const partition of [...new Set(blocks.map((block) => block.partition))].sort()) {
    async function* own(part) {
      for (const block of blocks) if (block.partition === partition) yield part(block);
    }
    const input = { blocks: own((block) => block.bytes), partials: own((block) => block) };
    await recipe.reduce({ partition, round: 0, buckets: 1, ...input }, output);
  }
  return { rows, counts, warnings, headline: recipe.headline(facts) };
}

export const computeText = (job, text, name = SLOT, options = {}) => compute(job, [{ name, text }], options);

function rowsOf({ columns }, batch, rows) {
  for (let row = 0; row < rowsIn(batch); row++) {
    rows.push(Object.fromEntries(columns.map(({ name, type }, at) => [name, cellOf(batch[at], row, type)])));
  }
}

function cellOf(column, row, type) {
  if (column.starts) {
    const text = Buffer.from(column.bytes.subarray(column.starts[row], column.ends[row])).toString();
    return type === 'list' ? text.split(';').filter(Boolean) : text || null;
  }
  const value = column[row];
  if (value === null || Number.isNaN(value)) return null;
  if (type === 'timestamp') return new Date(value).toISOString();
  return type === 'date' ? dayText(value) : value;
}
