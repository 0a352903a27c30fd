import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { JOB_NAMES } from '../../lib/jobs/registry.ts';
import { sql } from '../../lib/query/index.ts';
import { casePath } from '../support/real-data.ts';
import { runHere } from '../support/run-here.ts';
import { eventFiles, lastingFolders, runFiles, runSample } from '../support/small-lakes.ts';

const folder = lastingFolders();

function lakeOf(parts) {
  const lake = folder();
  for (const [path, text] of Object.entries(parts)) {
    mkdirSync(dirname(join(lake, 'tables', path)), { recursive: true });
    writeFileSync(join(lake, 'tables', path), text);
  }
  return lake;
}

describe('a lake of every job', () => {
  const lakes = { parquet: folder(), csv: folder() };
  beforeAll(async () => {
    for (const [format, lake] of Object.entries(lakes)) {
      for (const job of JOB_NAMES) await runSample(folder(), job, 0.01, { lake, format });
      await runHere({ job: 'user-activity', name: 'odd', inputs: [casePath('user-activity')], lake, format });
    }
  });

  test('every view has the same columns, types and rows from CSV as from Parquet', async () => {
    const views = (await sql('SHOW TABLES', { lake: lakes.parquet })).rows.map(({ name }) => name);
    expect(views).toEqual(
      expect.arrayContaining([
        'country_tone_pairs',
        'events_events',
        'crawler_logs_summary',
        'odd_cleaned',
        'event_codes',
      ]),
    );
    for (const view of views) {
      for (const text of [`DESCRIBE ${view}`, `SELECT * FROM ${view} ORDER BY ALL`]) {
        expect(await sql(text, { lake: lakes.csv }), text).toEqual(await sql(text, { lake: lakes.parquet }));
      }
    }
  });

  test('text that CSV guards from spreadsheets comes back as it was', async () => {
    const { rows } = await sql('SELECT person_name, phone FROM cleaned', { lake: lakes.csv, name: 'odd' });
    expect(rows.flatMap(Object.values)).toEqual(expect.arrayContaining(['=1+1', '+40 700 000 002']));
  });

  test('a table by day has no dt column', async () => {
    expect((await sql('FROM country_tone_pairs LIMIT 0', { lake: lakes.parquet })).columns.at(-1)).toBe(
      'conflict_events',
    );
  });

  test('a mistyped view gets suggestions', async () => {
    await expect(sql('FROM country_tone_pair', { lake: lakes.csv })).rejects.toThrow(
      'Did you mean country_tone_pairs?',
    );
    await expect(sql('FROM tsunami_alert_alerts', { lake: lakes.csv })).rejects.toThrow(
      /Did you mean tsunami_alert_\w+_alerts/,
    );
  });
});

test.each(['parquet', 'csv'])('snapshots of single days in %s are told apart by dt', async (format) => {
  const lake = join(folder(), 'dt=1999-01-01', 'part-1');
  for (const day of ['2024-01-02', '2024-01-03']) {
    await runHere({ job: 'user-activity', inputs: [casePath('user-activity')], options: { day }, lake, format });
  }
  const { rows } = await sql('SELECT DISTINCT dt FROM user_activity_by_day ORDER BY dt', { lake });
  expect(rows).toEqual([{ dt: '2024-01-02' }, { dt: '2024-01-03' }]);
});

test("columns of an own job's CSV get the type that all their cells are spelled as", async () => {
  const lake = lakeOf({
    'own/totals/csv/part-0.csv':
      'code,phone,n,mean,day,at,note,\'=odd\r\n0251,\'+40,1,1,2024-01-01,2024-01-01T10:00:00.5Z,"a\nb",\r\n17,123,-2,2.5,,,"",2024-13-45\r\n',
  });
  expect((await sql('FROM own_totals', { lake })).rows).toEqual([
    {
      code: '0251',
      phone: '+40',
      n: 1,
      mean: 1,
      day: '2024-01-01',
      at: '2024-01-01T10:00:00.5Z',
      note: 'a\nb',
      '=odd': null,
    },
    { code: '17', phone: '123', n: -2, mean: 2.5, day: null, at: null, note: '', '=odd': '2024-13-45' },
  ]);
});

test('datasets whose names differ only in punctuation each get a view', async () => {
  const lake = lakeOf({ 'a-b/t/csv/part-0.csv': 'n\r\n1\r\n', 'a_b/t/csv/part-0.csv': 'n\r\n2\r\n' });
  expect((await sql('FROM a_b_t UNION ALL FROM A_B_T_2 ORDER BY n', { lake })).rows).toEqual([{ n: 1 }, { n: 2 }]);
});

test('a table that a run left with no rows is an empty view', async () => {
  const lake = folder();
  await runFiles(folder(), eventFiles([['2019-12-01', 'FRA', '', 1, 1]]), { lake });
  expect((await sql('SELECT count(avg_tone) AS n FROM country_tone_pairs', { lake })).rows).toEqual([{ n: 0 }]);
});

test('a statement gets the gaps of the datasets that it names', async () => {
  const lake = folder();
  await runFiles(folder(), eventFiles([['2019-12-01', 'FRA', 'ARG', 1, 1]]), { lake });
  expect((await sql('FROM pairs', { lake, name: 'country-tone' })).notes).toEqual([
    expect.stringMatching(/^country-tone: Coverage has gaps.*1 of 96/),
  ]);
  expect((await sql('FROM country_tone_coverage', { lake })).notes).toEqual([]);
});

test('an absent view gets the command that makes it, and asking writes nothing', async () => {
  const lake = folder();
  await expect(sql('FROM sector_trends_sectors', { lake })).rejects.toThrow('fanlake run sector-trends --from');
  await expect(sql('FROM crawler_logs_hours', { lake })).rejects.toThrow('fanlake run crawler-logs <input>');
  expect(readdirSync(lake)).toEqual([]);
});

test('a damaged part is named, and costs only its own view', async () => {
  const lake = lakeOf({ 'bad/t/parquet/part-0.parquet': 'not Parquet at all', 'good/t/csv/part-0.csv': 'n\r\n1\r\n' });
  await expect(sql('FROM bad_t', { lake })).rejects.toThrow(/tables.bad.t cannot be read/);
  expect((await sql('FROM good_t', { lake })).rows).toEqual([{ n: 1 }]);
});

test('values are bound, and come back as plain JSON without losing a digit', async () => {
  const text = `SELECT $text AS text, 9007199254740993 AS big, 1.25 AS decimal, 'inf'::DOUBLE AS endless, [1::BIGINT] AS list,
    TIMESTAMPTZ '2020-01-01 01:00:00+02' AS time, 1 AS __proto__`;
  const { rows } = await sql(text, { lake: folder(), values: { text: "'; DROP" } });
  expect(JSON.stringify(rows)).toBe(
    `[{"text":"'; DROP","big":"9007199254740993","decimal":1.25,"endless":"Infinity","list":[1],"time":"2019-12-31T23:00:00Z","__proto__":1}]`,
  );
});

test('a query that fails after its first rows is an error, never a short result', async () => {
  const text = "SELECT CASE WHEN i = 400000 THEN error('late trouble') ELSE i END FROM range(500000) t(i)";
  await expect(sql(text, { lake: folder() })).rejects.toThrow('late trouble');
});

test("several statements give the result of the last, and their tables may have a lookup's name", async () => {
  expect((await sql('CREATE TABLE countries AS SELECT 2 AS n; FROM countries;', { lake: folder() })).rows).toEqual([
    { n: 2 },
  ]);
});

test('DuckDB downloads no extension by itself', async () => {
  const { rows } = await sql("SELECT current_setting('autoinstall_known_extensions') AS installs", { lake: folder() });
  expect(rows).toEqual([{ installs: false }]);
});
