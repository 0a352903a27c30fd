import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../lib/contracts/sample.ts';
import { batchOfRows, defineTable } from '../../lib/contracts/table.ts';
import { createEncoder } from '../../lib/formats/encoder.ts';
import { scratch } from '../support/cli.ts';
import { duckdb } from '../support/tables.ts';
import { rowsOfText } from './packed.ts';

const TABLE = defineTable('all', { word: 'text', whole: 'int', real: 'double', day: 'date', time: 'timestamp' });
const WORDS = defineTable('words', { word: 'text' });

function encode(format, schema, batches) {
  const encoder = createEncoder(format, schema);
  for (const batch of batches) encoder.write(batch);
  return Buffer.concat(encoder.finish());
}

function save(format, schema, batch) {
  const path = join(scratch(), `part.${format}`);
  writeFileSync(path, encode(format, schema, [batch]));
  return path;
}

/** A part of TABLE as DuckDB reads it, in the form that it was given in. */
async function readBack(format, rows) {
  const types = "{ word: 'VARCHAR', whole: 'BIGINT', real: 'DOUBLE', day: 'DATE', time: 'TIMESTAMP' }";
  const options = `header = true, auto_detect = false, allow_quoted_nulls = false, columns = ${types}`;
  const from = format === 'csv' ? `read_csv($1, ${options})` : 'read_parquet($1)';
  const sql = `SELECT word, whole, real, day - DATE '1970-01-01' AS day, epoch_ms(time) AS time FROM ${from}`;
  const found = await duckdb(sql, [save(format, TABLE, batchOfRows(TABLE, rows))]);
  return found
    .map(Object.values)
    .map(([word, ...numbers]) => [word, ...numbers.map((cell) => (cell === null ? null : +cell))]);
}

function slicesOf(cells) {
  const parts = cells.map((cell) => Buffer.from(cell ?? ''));
  let end = 0;
  const ends = Uint32Array.from(parts, ({ length }) => (end += length));
  return { bytes: Buffer.concat(parts), starts: ends.map((at, row) => at - parts[row].length), ends };
}

/** Several row groups, with runs, nulls, and columns of few, many and all distinct values. */
function manyRows() {
  const random = seededRandom(1);
  const text = rowsOfText(1, 200_000).toString('latin1');
  return Array.from({ length: 140_000 }, (_, row) => {
    const start = Math.floor(random() * (row < 70_000 ? 700 : 190_000));
    const word = row % 1000 < 40 ? null : text.slice(start, start + 1 + (start % 150));
    return [
      word,
      Math.floor(random() * 40_000) - 9,
      random() < 0.1 ? null : random(),
      row >> 9,
      row < 65_536 ? null : row,
    ];
  });
}

describe.each(['parquet', 'csv'])('%s', (format) => {
  test('DuckDB reads back any rows', async () => {
    const guarded = (word) => format === 'csv' && /^[=+\-@\t\r]/.test(word);
    const row = fc.tuple(
      fc.option(
        fc
          .oneof(fc.string(), fc.string({ unit: 'grapheme' }), fc.constant('a "b",\r\nc'))
          .filter((word) => !guarded(word)),
      ),
      fc.option(fc.oneof(fc.maxSafeInteger(), fc.constantFrom(2 ** 62, -(2 ** 62)))),
      fc.option(fc.double({ noNaN: true }).map((real) => real + 0)),
      fc.option(fc.integer({ min: -700_000, max: 2_900_000 })),
      fc.option(fc.integer({ min: -6e13, max: 2.5e14 })),
    );
    const runs = fc.array(fc.tuple(row, fc.constantFrom(1, 1, 1, 7, 16, 200)), { maxLength: 80, size: 'max' });
    const property = fc.asyncProperty(runs, async (repeated) => {
      const rows = repeated.flatMap(([cells, times]) => Array(times).fill(cells));
      expect(await readBack(format, rows)).toEqual(rows);
    });
    await fc.assert(property, { seed: 1, numRuns: 40, examples: [[[]]] });
  });

  test('a long table reads back, whatever its batches and kind of column', async () => {
    const rows = manyRows();
    expect(JSON.stringify(await readBack(format, rows)) === JSON.stringify(rows)).toBe(true);
    const cuts = [0, 1, 1, 255, 65_536, 65_999, 131_073, rows.length];
    const vectorsOf = (some) => {
      const [words, ...numbers] = batchOfRows(TABLE, some);
      return [slicesOf(words), ...numbers.map((cells) => Float64Array.from(cells, (cell) => cell ?? Number.NaN))];
    };
    const expected = encode(format, TABLE, [batchOfRows(TABLE, rows)]);
    const batches = cuts.slice(1).map((end, index) => vectorsOf(rows.slice(cuts[index], end)));
    expect(encode(format, TABLE, batches).equals(expected)).toBe(true);
    expect(encode(format, TABLE, [vectorsOf(rows)]).equals(expected)).toBe(true);
  });

  test('invalid UTF-8 and half a surrogate pair become replacement characters', async () => {
    for (const column of [slicesOf([Buffer.from('caf\xe9', 'latin1')]), ['caf\ud83d']]) {
      expect(await duckdb('FROM query_table($1)', [save(format, WORDS, [column])])).toEqual([{ word: 'caf\ufffd' }]);
    }
    const halves = ['x'.repeat(200), Buffer.from([0xc3]), Buffer.from([0xa9]), 'y'.repeat(200)];
    const found = await duckdb('FROM query_table($1)', [save(format, WORDS, [slicesOf(halves)])]);
    expect(found.map(({ word }) => word)).toEqual(halves.map(String));
  });

  test('parts that are written at the same time keep their own rows', () => {
    const alone = ['a', 'b'].map((word) => encode(format, WORDS, [[[word]]]));
    const encoders = [createEncoder(format, WORDS), createEncoder(format, WORDS)];
    encoders[0].write([['a']]);
    encoders[1].write([['b']]);
    expect(encoders.map((encoder) => Buffer.concat(encoder.finish()))).toEqual(alone);
  });

  test('times keep their microseconds', async () => {
    const path = save(format, defineTable('times', { time: 'timestamp' }), [[1420391452834.567, -0.001, 0.9999]]);
    const found = await duckdb('SELECT epoch_us(time) AS time FROM query_table($1)', [path]);
    expect(found.map(({ time }) => time)).toEqual(['1420391452834567', '-1', '1000']);
  });

  test.each([1.5, 2 ** 63, Number.POSITIVE_INFINITY, '7'])('an int column refuses %o by name', (cell) => {
    const schema = defineTable('levels', { lines: 'int' });
    const long = typeof cell === 'number' ? [new Float64Array(9000).fill(cell, 8000, 8001)] : [];
    for (const cells of [[cell], ...long]) {
      expect(() => encode(format, schema, [[cells]])).toThrow(/Column "lines" of table "levels" is of type int/);
    }
  });
});

describe('lists', () => {
  const LISTS = defineTable('lists', { row: 'int', items: 'list' });
  const batchOf = (cells) => [cells.map((_, row) => row), cells];
  const listsIn = async (cells) => {
    const sql = 'SELECT to_json(list(items ORDER BY row))::VARCHAR AS lists FROM read_parquet($1)';
    return (await duckdb(sql, [save('parquet', LISTS, batchOf(cells))]))[0].lists;
  };

  test('DuckDB reads back any lists, from strings and from slices alike', async () => {
    const item = fc.oneof(fc.constantFrom('TAX', 'é', 'x'.repeat(15), 'y'.repeat(16), 'z'.repeat(59)), fc.string());
    const list = fc.array(item, { maxLength: 30 }).map((items) => items.join(';'));
    const property = fc.asyncProperty(fc.array(list, { minLength: 1, maxLength: 40 }), async (cells) => {
      expect(JSON.parse(await listsIn(cells))).toEqual(cells.map((cell) => (cell ? cell.split(';') : [])));
      const [rows] = batchOf(cells);
      expect(encode('parquet', LISTS, [[rows, slicesOf(cells)]])).toEqual(encode('parquet', LISTS, [[rows, cells]]));
    });
    await fc.assert(property, { seed: 1, numRuns: 25, examples: [[['']], [[';', '', 'a;']]] });
  });

  test.each([500, 70_000])('a row group holds more items than rows, of %i distinct values', async (distinct) => {
    const lists = Array.from({ length: 9000 }, (_, row) =>
      Array.from({ length: row % 25 }, (_, at) => `item ${(row < 500 ? at : row * 25 + at) % distinct}`),
    );
    expect((await listsIn(lists.map((items) => items.join(';')))) === JSON.stringify(lists)).toBe(true);
  });

  test('a null is the empty list, and CSV joins the items', async () => {
    expect(await listsIn([null, 'a'])).toBe('[[],["a"]]');
    expect(encode('csv', LISTS, [batchOf(['a;b, c', '', null, '=d;e'])]).toString()).toBe(
      `row,items\r\n0,"a;b, c"\r\n1,\r\n2,\r\n3,'=d;e\r\n`,
    );
  });

  test('a part with no rows has its columns', async () => {
    const path = save('parquet', LISTS, batchOf([]));
    const columns = await duckdb('DESCRIBE FROM read_parquet($1)', [path]);
    expect(columns.map((column) => column.column_type)).toEqual(['BIGINT', 'VARCHAR[]']);
    expect(await duckdb('FROM read_parquet($1)', [path])).toEqual([]);
    expect(encode('csv', LISTS, []).toString()).toBe('row,items\r\n');
  });
});

describe('Parquet', () => {
  test('has the types of the schema even where every cell is null', async () => {
    const path = save('parquet', TABLE, batchOfRows(TABLE, [[]]));
    const columns = await duckdb('DESCRIBE FROM read_parquet($1)', [path]);
    expect(columns.map((column) => column.column_type)).toEqual(['VARCHAR', 'BIGINT', 'DOUBLE', 'DATE', 'TIMESTAMP']);
  });

  test('has the bounds and null count of each column', async () => {
    const rows = [['é', 5, -0.5, 19_000, 1000], ['zebra', -(2 ** 40), 0.25, -1, -1000], ['z', 0], []];
    const sql = 'SELECT stats_min_value, stats_max_value, stats_null_count FROM parquet_metadata($1)';
    expect((await duckdb(sql, [save('parquet', TABLE, batchOfRows(TABLE, rows))])).map(Object.values)).toEqual([
      ['z', 'é', '1'],
      ['-1099511627776', '5', '1'],
      ['-0.5', '0.25', '2'],
      ['1969-12-31', '2022-01-08', '2'],
      ['1969-12-31 23:59:59', '1970-01-01 00:00:01', '2'],
    ]);
  });

  test('has the bounds of a long column whose values never repeat, and a dictionary only where they do', async () => {
    const sql = 'SELECT stats_min_value, stats_max_value, dictionary_page_offset > 0 FROM parquet_metadata($1)';
    const summaryOf = async (distinct) => {
      const words = Array.from({ length: 20_000 }, (_, row) => `w${((row + 1) * 7919) % distinct}`);
      return Object.values((await duckdb(sql, [save('parquet', WORDS, [words])]))[0]);
    };
    expect(await summaryOf(20_000)).toEqual(['w0', 'w9999', null]);
    expect(await summaryOf(1000)).toEqual(['w0', 'w999', true]);
  });

  test('holds cells that share their bytes, whose start may be that of a longer cell', async () => {
    const bytes = Buffer.from('a shared text, é, a shared text');
    const spans = [
      [0, 13],
      [0, 8],
      [19, 32],
      [15, 17],
      [15, 16],
      [4, 4],
    ];
    for (const some of [spans.slice(0, 4), spans]) {
      const cells = Array.from({ length: 9000 }, (_, row) => some[row % some.length]);
      const [starts, ends] = [0, 1].map((side) => Uint32Array.from(cells, (span) => span[side]));
      const found = await duckdb('FROM read_parquet($1)', [save('parquet', WORDS, [{ bytes, starts, ends }])]);
      expect(found.map(({ word }) => word)).toEqual(cells.map((span) => bytes.toString('utf8', ...span) || null));
    }
  });

  test('ends a row group at 65,536 rows or about 32 MB, and compresses it', async () => {
    const sql =
      'SELECT num_values, total_compressed_size * 10 < total_uncompressed_size AS small FROM parquet_metadata($1)';
    const groupsOf = async (words) => (await duckdb(sql, [save('parquet', WORDS, [words])])).map(Object.values);
    expect((await groupsOf(Array(65_537).fill('a'))).map(([rows]) => rows)).toEqual(['65536', '1']);
    const long = Array.from({ length: 600 }, (_, row) => String(row).padEnd(70_000, 'long '));
    expect(await groupsOf(long)).toEqual([
      ['479', true],
      ['121', true],
    ]);
  });

  test('holds a table of many columns', async () => {
    const names = Array.from({ length: 200 }, (_, index) => `größe ${index}`);
    const schema = { name: 'wide', columns: names.map((name) => ({ name, type: 'text' })) };
    const [row] = await duckdb('FROM read_parquet($1)', [
      save(
        'parquet',
        schema,
        names.map((name) => [name]),
      ),
    ]);
    expect(Object.entries(row)).toEqual(names.map((name) => [name, name]));
  });
});

describe('CSV', () => {
  const csv = (schema, rows) => encode('csv', schema, [batchOfRows(schema, rows)]).toString();

  test('has a header, ISO dates and times, and the shortest form of each number', () => {
    expect(csv(TABLE, [['a,b', -3, 0.1 + 0.2, 16_439, 1420391452834], ['', 0, -2, 0, 0], []])).toBe(
      'word,whole,real,day,time\r\n"a,b",-3,0.30000000000000004,2015-01-04,2015-01-04T17:10:52.834Z\r\n' +
        '"",0,-2,1970-01-01,1970-01-01T00:00:00Z\r\n,,,,\r\n',
    );
  });

  test('keeps formulas as text, in cells and in the header', () => {
    const rows = [['=1+1'], ['+40 700'], ['-1'], ['@a'], ['\tb'], ['\rc'], ['a=b'], [null]];
    expect(csv(defineTable('t', { '=name': 'text' }), rows)).toBe(
      `'=name\r\n'=1+1\r\n'+40 700\r\n'-1\r\n'@a\r\n'\tb\r\n"'\rc"\r\na=b\r\n""\r\n`,
    );
  });

  test('spells slices as it spells strings', () => {
    const word = fc.option(fc.string({ unit: fc.constantFrom(...'=+-@\t\r\n",\'aé'), minLength: 1 }));
    const property = fc.property(fc.array(word), (words) => {
      expect(encode('csv', WORDS, [[slicesOf(words)]]).toString()).toBe(encode('csv', WORDS, [[words]]).toString());
    });
    fc.assert(property, { seed: 1 });
  });
});
