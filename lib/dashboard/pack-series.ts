import { gzipSync } from 'node:zlib';
import type { PublishedTable } from '../query/catalog.ts';
import { attach, type Database, rowsOf } from '../query/database.ts';
import type { PackedSeries } from './page-data.ts';
import { blankRows, encodeRows, type Rows } from './row-codec.ts';
import type { SeriesShape } from './series-shapes.ts';

/** Up to this many rows, means keep four decimals, so that monthly means show the same digits as `fanlake query`. */
const FINE_ROWS = 400_000;
/**
 * The fewest bytes that a row is assumed to take. This limits how many rows are read, and so how long the page takes to
 * open.
 */
const LEAST_ROW_BYTES = 4;

type Key = { a: string; b: string; rows: number; events: number; family: number };

/** A table's rows in at most `budget` bytes. If they do not fit, the quietest keys go, and `leftOut` says so. */
export async function packSeries(
  database: Database,
  table: PublishedTable,
  { noun, rows: rowsIn, family, isCounted, mostKeys }: SeriesShape,
  budget: number,
): Promise<{ series: PackedSeries; leftOut: string[] }> {
  let source = `(${rowsIn(await attach(database, table))})`;
  if (isCounted) {
    await database.connection.run(`CREATE OR REPLACE TEMP TABLE series_counts AS FROM ${source}`);
    source = 'series_counts';
  }
  await database.connection.run(
    `CREATE OR REPLACE TEMP TABLE series_keys AS
     SELECT *, dense_rank() OVER (ORDER BY weight DESC, ${family}) AS family,
       row_number() OVER (ORDER BY weight DESC, ${family}, events DESC, a, b) AS rank
     FROM (SELECT *, sum(events) OVER (PARTITION BY ${family}) AS weight
       FROM (SELECT a, b, count(*) AS rows, sum(events) AS events FROM ${source} GROUP BY a, b))`,
  );
  const all = await rowsOf<Key>(database, 'SELECT a, b, rows, events, family FROM series_keys ORDER BY rank');
  const isRounded = !isCounted && sumOf(all, 'rows') > FINE_ROWS;
  const scale = isRounded ? 100 : 10_000;

  let kept = busiest(all.slice(0, mostKeys), (budget * 3) / 4 / LEAST_ROW_BYTES);
  const rows = await readRows(database, source, kept, scale);
  const pack = (): PackedSeries => ({
    dataset: table.dataset,
    keys: kept.map(({ a, b, rows }) => [a, b, rows]),
    isCut: kept.length < all.length,
    scale,
    rows: gzipSync(encodeRows(rows, sumOf(kept, 'rows')), { level: 4 }).toString('base64'),
  });
  let series = pack();
  while (sizeOf(series) > budget && kept.length > 0) {
    kept = busiest(kept, (0.97 * sumOf(kept, 'rows') * budget) / sizeOf(series));
    series = pack();
  }

  const leftOut = isRounded
    ? [`${table.dataset}: daily means are rounded to two decimals, so a roll-up may be off by 0.01.`]
    : [];
  if (series.isCut && mostKeys) {
    leftOut.push(
      `${table.dataset}: the rarest ${(all.length - kept.length).toLocaleString('en-US')} ${noun} are left out. Ask fanlake query for any of them.`,
    );
  } else if (series.isCut) {
    const share = (100 * (1 - sumOf(kept, 'events') / sumOf(all, 'events'))).toPrecision(2);
    const [dropped, of] = [all.length - kept.length, all.length].map((count) => count.toLocaleString('en-US'));
    leftOut.push(
      `${table.dataset}: the quietest ${dropped} of ${of} ${noun}, with ${Number(share)}% of the events, did not fit. ` +
        'Write a page of fewer days with --from and --to, or ask fanlake query.',
    );
  }
  return { series, leftOut };
}

/** About the bytes that something takes in the page. */
export function sizeOf(data: unknown): number {
  return Buffer.byteLength(JSON.stringify(data));
}

/** The first keys that together have at most `mostRows` rows. Keys of one family stay or go together. */
function busiest(keys: readonly Key[], mostRows: number): Key[] {
  let rows = 0;
  const over = keys.find((key) => {
    rows += key.rows;
    return rows > mostRows;
  });
  return keys.filter(({ family }) => !over || family < over.family);
}

async function readRows({ connection }: Database, source: string, keys: readonly Key[], scale: number): Promise<Rows> {
  const result = await connection.run(
    `SELECT (day - DATE '1970-01-01')::DOUBLE, rows.events::DOUBLE, volume::DOUBLE,
       round(mean * $scale)::DOUBLE, coalesce(round(second * $scale)::DOUBLE, 'NaN'::DOUBLE)
     FROM ${source} AS rows JOIN series_keys USING (a, b) WHERE rank <= $keys ORDER BY rank, day`,
    { scale, keys: keys.length },
  );
  if (result.rowCount !== sumOf(keys, 'rows')) throw new Error('a run changed it meanwhile. Write the page again.');
  const rows = blankRows(result.rowCount);
  let start = 0;
  for await (const chunk of result) {
    for (const [index, column] of [rows.day, rows.events, rows.volume, rows.mean, rows.second].entries()) {
      column.set(chunk.getColumnValues(index) as number[], start);
    }
    start += chunk.rowCount;
  }
  return rows;
}

function sumOf(keys: readonly Key[], field: 'rows' | 'events'): number {
  return keys.reduce((sum, key) => sum + key[field], 0);
}
